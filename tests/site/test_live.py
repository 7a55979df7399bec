"""The live figures: their samples follow their laws, and any reader can work them.

Each law is built here from what the controls say, and never from the figure's own data.
"""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

import hetlib
from booktools import sources
from hetlib import check, style

FRONT, BELIEF, SPREAD = "index", "03-space", "05-variance"
FASTEST, REDRAWS = "08-fastest", "13-changing-rates"
PAGES = [FRONT, BELIEF, SPREAD, FASTEST, REDRAWS]
TWIN = hetlib.Homogeneous(2, 2)

# Draw once more, and note what each plot is asked to draw, in the units of the data.
DRAWN = """(figure, method) => {
    const calls = [], plain = Live.Plot.prototype[method];
    Live.Plot.prototype[method] = function (shapes, ...rest) {
        const pixels = shapes.map(([x, y]) => [this.x(x), this.y(y)]);
        calls.push({shapes, pixels});
        plain.call(this, shapes, ...rest);
    };
    figure.draw(new Live.Sheet(figure.canvas));
    Live.Plot.prototype[method] = plain;
    return calls;
}"""
COLOUR = "(figure, [x, y]) => [...figure.canvas.getContext('2d').getImageData(x, y, 1, 1).data]"


def varied(shape):
    return hetlib.Heterogeneous(shape, shape, shape / 2)


class Figure:
    """A live figure, as a reader meets it."""

    def __init__(self, page):
        self.page, self.box = page, page.locator(".live")
        self.readout = self.box.locator(".live-readout")

    def ask(self, function, argument=None):
        return self.box.evaluate(f"(box, it) => ({function})(box.figure, it)", argument)

    def show(self):
        self.box.evaluate("box => box.scrollIntoView({behavior: 'instant', block: 'center'})")

    def settle(self):
        figure = "document.querySelector('.live').figure"
        self.page.wait_for_function(f"!{figure}.job && !{figure}.stale")

    def button(self, name):
        return self.box.get_by_role("button", name=name, exact=True)

    def press(self, name, times=1):
        for _ in range(times):
            self.button(name).press("Enter")
            self.settle()

    def choose(self, label, value):
        """Move a slider to where it reads this value, and return the values to either side."""
        slider = self.box.get_by_role("slider", name=label)
        texts = slider.evaluate("""slider => Array.from({length: +slider.max + 1},
            (_, place) => (slider.moveTo(place), slider.ariaValueText))""")
        values = [float(text.split()[-1].replace(",", "")) for text in texts]
        place = values.index(value)
        slider.fill(str(place))
        self.settle()
        return values[max(place - 1, 0) : place] + values[place + 1 : place + 2]

    def drawn(self, method):
        return self.ask(DRAWN, method)

    def picture(self):
        return self.ask("figure => figure.canvas.toDataURL()")

    def count_frames(self):
        """From here on, `figure.drawings` counts how often it is drawn."""
        self.ask("""figure => {
            const draw = figure.draw;
            figure.drawings = 0;
            figure.draw = sheet => { figure.drawings++; draw.call(figure, sheet); };
        }""")

    def let_frames_pass(self):
        self.page.evaluate("""async () => {
            for (let frame = 0; frame < 8; frame++) await new Promise(requestAnimationFrame);
        }""")


@pytest.fixture
def play(browser):
    """Open a page from disk, without the wait for its mathematics. Fail on any error or host."""
    problems, contexts = [], []

    def open_figure(name, seed=1, **options):
        contexts.append(browser.new_context(**{"reduced_motion": "reduce", **options}))
        contexts[-1].set_default_timeout(90_000)
        page = contexts[-1].new_page()
        page.route("**/mathjax/**", lambda route: route.fulfill(body=""))
        page.route("http*://**", lambda route: (problems.append(route.request.url), route.abort()))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto((sources.BUILD / f"html/chapters/{name}.html").as_uri())
        figure = Figure(page)
        if options.get("java_script_enabled", True):
            figure.show()
            figure.settle()
            if seed is not None:
                reseed = "(f, seed) => { f.random = new Live.Random(seed); f.run(f.reset()); }"
                figure.ask(reseed, seed)
                figure.settle()
        return figure

    yield open_figure
    for context in contexts:
        context.close()
    assert not problems


def check_races(figure, laws, wrong_laws, end, log=True):
    """Check both lanes' samples, curves and bars. Each wrong law names the lane it is wrong for."""
    samples = figure.ask("figure => figure.lanes.map(lane => lane.times)")
    bars = [call["shapes"] for call in figure.drawn("boxes")[1::2]]
    for sample, law, curve, boxes in zip(samples, laws, figure.drawn("law"), bars, strict=True):
        check.times(sample, law.cdf, end)
        times, heights = np.transpose(curve["shapes"])
        assert heights == pytest.approx(law.pdf(times) * (times if log else 1), rel=0.006)
        assert law.cdf(times[-1]) - law.cdf(times[0]) > law.cdf(end) - 0.002
        starts, ends, _, tops = np.transpose(boxes)
        shares = np.histogram(sample, np.r_[starts, ends[-1]])[0] / len(sample)
        assert tops * (np.log(ends / starts) if log else ends - starts) == pytest.approx(shares)
    for lane, law in wrong_laws:
        with check.rejects("a neighbouring law"):
            check.times(samples[lane], law.cdf, end)
    return samples


def race_laws(n, m, shape, kappa=0):
    crowds = TWIN.first_passage(m), varied(shape).first_passage(m, redraw_rate=kappa)
    return [law.fastest(n) for law in crowds]


def test_the_front_pages_races(play):
    """Races that are watched run step by step, and those of a batch leap."""
    figure = play(FRONT)
    wrong = [*enumerate(race_laws(25, 50, 2)), *enumerate(race_laws(50, 45, 2))]
    figure.ask("f => { for (let race = 0; race < 1000; race++) Array.from(f.race(0)); }")
    check_races(figure, race_laws(50, 50, 2), wrong, 240, log=False)
    figure.press("Start again")
    figure.press("Run 1,000 races", times=5)
    wrong += [*enumerate(race_laws(40, 50, 2))]
    samples = check_races(figure, race_laws(50, 50, 2), wrong, 240, log=False)
    assert len(samples[0]) == 5001


def test_races_of_any_crowd_distance_and_variety(play):
    figure = play(FASTEST)
    for n, m, shape, batches in ((1, 100, 32, 30), (5, 20, 0.5, 10), (500, 10, 8, 1)):
        others = [(other, m, shape) for other in figure.choose("Walkers", n)]
        others += [(n, other, shape) for other in figure.choose("Distance", m)]
        wrong = [pair for other in others for pair in enumerate(race_laws(*other))]
        wrong += [(1, race_laws(n, m, other)[1]) for other in figure.choose("Variety", shape)]
        figure.press("Run 1,000 races")
        figure.ask("(f, more) => { while (more--) Array.from(f.batch()); }", batches - 1)
        check_races(figure, race_laws(n, m, shape), wrong, 5000)


def test_races_that_nobody_wins_are_told(play):
    figure = play(FASTEST)
    figure.choose("Walkers", 1)
    figure.press("Run 1,000 races")
    words = r"nobody home by 5,000 in (\d+) races \(in theory (\d+)\)"
    told = re.findall(words, figure.readout.inner_text())
    for (count, expected), law in zip(told, race_laws(1, 50, 2), strict=True):
        check.proportion(int(count), 1001, law.sf(5000))
        assert int(expected) == round(1001 * law.sf(5000), -1)


def test_races_with_redraws(play):
    figure = play(REDRAWS)
    for kappa in (0.2, 1):
        others = figure.choose("Redraw rate", kappa)
        figure.press("Run 1,000 races", times=2 if kappa < 1 else 1)
        wrong = [(1, race_laws(50, 50, 2, other)[1]) for other in others]
        check_races(figure, race_laws(50, 50, 2, kappa), wrong, 400)
    times, heights = np.transpose(figure.ask("f => f.lanes[1].curve(f.lanes[1].shadow)"))
    assert heights == pytest.approx(times * race_laws(50, 50, 2)[1].pdf(times), rel=0.006)


def test_the_walkers_of_the_belief(play):
    figure = play(BELIEF)
    for shape in (1, 5):
        others = figure.choose("Variety", shape)
        walkers = figure.ask("""f => Array.from({length: 6000}, () => {
            f.reset();
            Array.from(f.watchSteps(20, 0));
            return [f.rights.at(-1), f.bias];
        }).join()""")
        rights, biases = np.array(walkers.split(","), dtype=float).reshape(-1, 2).T
        check.counts(2 * rights - 20, varied(shape).position_after(20).pmf)
        # Under the right belief, the true bias is as likely to be at one quantile as another.
        check.times(stats.beta.cdf(biases, shape + rights, shape + 20 - rights), stats.uniform.cdf)
        for other in others:
            with check.rejects("a neighbouring population"):
                check.counts(2 * rights - 20, varied(other).position_after(20).pmf)
        with check.rejects("a belief that swaps left and right"):
            swapped = stats.beta.cdf(biases, shape + 20 - rights, shape + rights)
            check.times(swapped, stats.uniform.cdf)


def test_the_belief_and_odds_that_are_drawn(play):
    figure = play(BELIEF)
    for shape, button, presses, n in ((2, "Step", 5, 5), (20, "20 steps", 6, 100)):
        figure.choose("Variety", shape)
        assert "true bias" not in figure.readout.inner_text()
        figure.press(button, presses)
        r = figure.ask("figure => (figure.walker.site + figure.taken) / 2")
        belief = stats.beta(shape + r, shape + n - r)
        biases, heights = np.transpose(figure.drawn("law")[0]["shapes"])
        assert heights == pytest.approx(belief.pdf(biases), rel=1e-4, abs=1e-9)
        assert figure.drawn("boxes")[1]["shapes"][0][:2] == pytest.approx(
            [1 - belief.mean(), 1], 1e-4
        )
        expect(figure.readout).to_contain_text(f"({shape} + {r})/({2 * shape} + {n})")
    expect(figure.readout).to_contain_text("true bias")


def test_the_crowds_that_spread(play):
    figure = play(SPREAD)
    for shape in (0.5, 8):
        others, released = figure.choose("Variety", shape), []
        for _ in range(10):
            figure.press("Release new crowds")
            sites = "f => f.clouds.map(c => c.film.tracks.map(t => t.sites.at(-1)).join())"
            released.append([np.array(row.split(","), dtype=int) for row in figure.ask(sites)])
        samples = np.concatenate(released, axis=1)
        points = [call["shapes"] for call in figure.drawn("dots") if len(call["shapes"]) > 1]
        crowds, curves = (TWIN, varied(shape)), figure.drawn("law")
        for lane, crowd in enumerate(crowds):
            check.counts(samples[lane], crowd.position(50).pmf)
            times, variances = np.transpose(curves[lane]["shapes"])
            assert variances == pytest.approx(crowd.position(times).var(), rel=1e-5)
            assert points[lane][-1] == pytest.approx([50, released[-1][lane].var(ddof=1)])
        for lane, crowd in [(0, varied(32)), *((1, varied(other)) for other in others)]:
            with check.rejects("a neighbouring population"):
                check.counts(samples[lane], crowd.position(50).pmf)


@pytest.mark.parametrize("name", PAGES)
def test_by_touch_on_a_dark_phone_and_on_paper(play, name):
    phone = {"viewport": {"width": 390, "height": 844}, "device_scale_factor": 2}
    figure = play(name, has_touch=True, color_scheme="dark", **phone)
    still = figure.page.locator("figure:has(.live) img")
    expect(still).to_be_hidden()
    assert figure.page.evaluate("document.documentElement.scrollWidth") <= 390
    assert figure.ask("f => f.canvas.width / f.canvas.clientWidth") == 2
    for control in figure.box.locator("button, input").all():
        size = control.bounding_box()
        assert min(size["width"], size["height"]) >= 44
    for slider in figure.box.get_by_role("slider").all():
        slider.tap(position={"x": 4, "y": 22})
        expect(slider).to_have_value("0")
    figure.settle()
    before = figure.picture()
    figure.box.get_by_role("button").first.tap()
    figure.settle()
    assert figure.picture() != before

    figure.page.emulate_media(media="print")
    expect(figure.box).to_be_hidden()
    expect(still).to_be_visible()


def test_the_curve_is_inked_to_suit_the_theme(play):
    figure = play(FRONT)
    peak = min(figure.drawn("law")[1]["pixels"], key=lambda pixel: pixel[1])
    for theme, ink in (("dark", "#74aaff"), ("light", style.BLUE)):
        figure.page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
        figure.settle()
        assert figure.ask(COLOUR, peak) == pytest.approx(list(bytes.fromhex(ink[1:] + "ff")), abs=9)


def test_by_keyboard_with_a_quiet_read_out(play):
    figure = play(REDRAWS, reduced_motion="no-preference")
    expect(figure.box.get_by_role("status")).to_have_count(0)
    figure.button("Race").focus()
    expect(figure.box.get_by_role("status")).to_have_count(1)
    for key in ("Tab", "Tab", "Tab", "Home"):
        figure.page.keyboard.press(key)
    slider = figure.box.get_by_role("slider", name="Redraw rate")
    expect(slider).to_have_attribute("aria-valuetext", "0")
    figure.settle()
    figure.ask("""figure => {
        figure.said = 0;
        new MutationObserver(() => figure.said++).observe(figure.readout, {childList: true});
    }""")
    figure.count_frames()
    for key in ("Shift+Tab", "Shift+Tab", "Space"):
        figure.page.keyboard.press(key)
    expect(figure.readout).to_contain_text("1,001 races")
    assert figure.ask("figure => figure.drawings") > 5
    assert figure.ask("figure => figure.said") == 1


@pytest.mark.parametrize(
    ("name", "button"),
    [(FRONT, "Race"), (BELIEF, "20 steps"), (SPREAD, "Release new crowds")],
)
def test_reduced_motion_shows_only_the_result(play, name, button):
    figure = play(name)
    figure.count_frames()
    figure.press(button)
    figure.let_frames_pass()
    assert figure.ask("figure => figure.drawings") == 1


def test_it_rests_out_of_view_and_in_a_hidden_tab(play):
    figure = play(FASTEST, reduced_motion="no-preference")
    hide = """hidden => {
        Object.defineProperty(document, 'hidden', {value: hidden, configurable: true});
        document.dispatchEvent(new Event('visibilitychange'));
    }"""
    for leave, come_back in (
        (lambda: figure.page.evaluate("scrollTo({top: 0, behavior: 'instant'})"), figure.show),
        (lambda: figure.page.evaluate(hide, True), lambda: figure.page.evaluate(hide, False)),
    ):
        figure.button("Race").press("Enter")
        leave()
        figure.let_frames_pass()
        stopped = figure.ask("figure => figure.seconds")
        figure.let_frames_pass()
        assert figure.ask("figure => [figure.seconds, !!figure.job]") == [stopped, True]
        come_back()
        figure.let_frames_pass()
        assert figure.ask("figure => figure.seconds") > stopped


def test_the_heaviest_batch_yields_and_can_be_stopped(play):
    figure = play(REDRAWS)
    figure.choose("Redraw rate", 8)
    figure.button("Run 1,000 races").press("Enter")
    figure.button("Stop").press("Enter")
    figure.settle()
    assert 1 < figure.ask("figure => figure.lanes[0].times.length") < 1001
    expect(figure.button("Run 1,000 races")).to_be_visible()


def test_a_race_that_is_cut_short_still_counts(play):
    figure = play(FRONT, reduced_motion="no-preference")
    counts = figure.ask("""f => {
        const count = () => f.lanes.map(lane => lane.times.length);
        f.run(f.race(4));
        while (f.job.next().value !== Live.Stage.NEXT_FRAME);
        const atTheStart = count();
        f.run();
        return [atTheStart, count()];
    }""")
    assert counts == [[1, 1], [2, 2]]


def test_each_reader_gets_fresh_draws(play):
    first, second = (play(FRONT, seed=None).picture() for _ in range(2))
    assert first != second


def test_without_javascript_the_still_shows(play):
    page = play(FRONT, java_script_enabled=False).page
    expect(page.locator("#fig-front-race img")).to_be_visible()
    expect(page.locator(".live")).to_have_count(0)


def test_only_these_pages_load_the_simulator():
    files = (sources.BUILD / "html/chapters").glob("*.html")
    loading = {file.stem for file in files if "live/walkers.js" in file.read_text(encoding="utf-8")}
    assert loading == set(PAGES)
