"""Each problem's answers, found again by another route for many students' numbers."""

import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, linalg, optimize, special, stats

from booktools.sheets import problems
from booktools.sheets.problem import ANSWERS, TOLERANCE, between, four_figures, problem
from hetlib import Heterogeneous, Homogeneous

SECRET = "a secret for the tests"
every_problem = pytest.mark.parametrize("each", problems.ALL, ids=lambda each: each.name)
COUNTS = np.arange(400)


def a_class(each, size):
    return [each.pose(SECRET, "Test", str(student)) for student in range(size)]


def quad(f, low=0, high=np.inf):
    return integrate.quad(f, low, high, epsabs=0, epsrel=1e-9, limit=200)[0]


def root(f, low, high):
    return optimize.brentq(f, low, high, xtol=1e-14)


def gamma_mean(f, shape, rate, low=0):
    """Average f over a gamma law, cut off below `low`."""

    def weight(g):
        return g ** (shape - 1) * np.exp(-rate * g)

    return quad(lambda g: f(g) * weight(g), low) / quad(weight, low)


def beta_mean(f, a, b):
    def integral(g):
        return integrate.quad(g, 0, 1, weight="alg", wvar=(a - 1, b - 1), epsabs=0)[0]

    return integral(f) / integral(lambda q: 1)


def counts(shape, beta, t):
    return stats.nbinom(shape, beta / (beta + t))


def unseen_steps(gamma_p, gamma_m, t, k):
    walker = Homogeneous(gamma_p, gamma_m)
    n = COUNTS[:80]
    joint = walker.jumps(t).pmf(n) * walker.position_after(n).pmf(k) / walker.position(t).pmf(k)
    return joint[k], joint @ n


def letting_go(gamma_p, gamma_m, delta, r):
    def average(f):
        return quad(lambda t: f(t) * delta * np.exp(-delta * t))

    site = Homogeneous(gamma_p, gamma_m).position
    chance = average(lambda t: stats.poisson.sf(r - 1, gamma_p * t) * np.exp(-gamma_m * t))
    square = average(lambda t: site(t).var() + site(t).mean() ** 2)
    return chance, square - average(lambda t: site(t).mean()) ** 2


def sorting(alpha_p, beta, cut):
    # Integrate over the right rate, with no appeal to the independence of total rate and bias.
    def kept(right_power, left_power):
        left = stats.gamma(3 - alpha_p + left_power, scale=1 / beta)
        right = stats.gamma(alpha_p + right_power, scale=1 / beta)
        below = integrate.tanhsinh(lambda g: right.pdf(g) * left.sf(cut - g), 0, cut).integral
        size = (alpha_p / beta) ** right_power * ((3 - alpha_p) / beta) ** left_power
        return size * (below + right.sf(cut))

    share, right, left = kept(0, 0), kept(1, 0), kept(0, 1)
    return (right + left) / share, (right - left) / share


def never_back(alpha_p, alpha_m, beta, t):
    crowd, n = Heterogeneous(alpha_p, alpha_m, beta), COUNTS[2:]
    share = crowd.jumps(t).pmf(n) @ crowd.position_after(n).pmf(n)
    quiet = gamma_mean(lambda g: np.exp(-g * t), alpha_m, beta)
    return share, gamma_mean(lambda g: g * np.exp(-g * t), alpha_m, beta) / quiet


def forecast(alpha_p, alpha_m, n, k, s):
    def given_path(f):
        def path(q):
            return q ** ((n + k) // 2) * (1 - q) ** ((n - k) // 2)

        return beta_mean(lambda q: f(q) * path(q), alpha_p, alpha_m) / beta_mean(
            path, alpha_p, alpha_m
        )

    square = given_path(lambda q: 4 * s * q * (1 - q) + (s * (2 * q - 1)) ** 2)
    return given_path(lambda q: q**3 + (1 - q) ** 3), square - given_path(
        lambda q: s * (2 * q - 1)
    ) ** 2


def which_flask(shape, percent, right, left):
    crowd, n, k = Heterogeneous(shape, shape, 1), right + left, right - left
    first = percent * crowd.position_after(n).pmf(k)
    both = first + (100 - percent) * crowd.homogeneous().position_after(n).pmf(k)
    lean = beta_mean(lambda q: (2 * q - 1) * stats.binom.pmf(right, n, q), shape, shape)
    return first / both, percent * lean / both


def idle_drug(alpha, beta, t):
    def kept(g):
        return 1 - np.exp(-g * t) * (1 + g * t)

    chances = Heterogeneous(alpha / 2, alpha / 2, beta).jumps(t).pmf(COUNTS[2:])
    after = gamma_mean(lambda g: g * t * kept(g), alpha, beta) / gamma_mean(kept, alpha, beta)
    return chances @ COUNTS[2:] / chances.sum(), after


def first_flash(alpha, beta):
    def flashing(f):
        return gamma_mean(lambda g: g * f(g), alpha, beta) / (alpha / beta)

    median = root(lambda t: flashing(lambda g: np.exp(-g * t)) - 0.5, 0.01, 3)
    return flashing(lambda g: g), median


def lasting_lead(shape, beta, s, t, k):
    site = Heterogeneous(shape, shape, beta).position
    early, late, between_them = (site(time).var() for time in (s, t, t - s))
    # The mean of a rate, given a count, is Robbins' ratio of neighbouring chances.
    p, left = counts(shape, beta, s).pmf, COUNTS
    rights = (left + k + 1) * p(left + k + 1) @ p(left)
    lefts = (left + 1) * p(left + 1) @ p(left + k)
    velocity = (rights - lefts) / (s * site(s).pmf(k))
    return (early + late - between_them) / (2 * np.sqrt(early * late)), k + velocity * (t - s)


def touched(alpha_p, alpha_m, n, k, m):
    crowd = Heterogeneous(alpha_p, alpha_m, 1)
    unmarked = np.zeros(n + 1)  # by the number of right steps, following the urn
    unmarked[0] = 1
    rights = np.arange(n + 1)
    for step in range(n):
        moved = unmarked * (alpha_p + rights) / (alpha_p + alpha_m + step)
        unmarked += np.roll(moved, 1) - moved
        unmarked[2 * rights - step - 1 >= m] = 0
    there = crowd.position_after(n).pmf(k)
    marked = there - unmarked[(n + k) // 2]
    return marked / there, marked


def telling_arrival(alpha_p, alpha_m, beta, m, t):
    def density(right, left):
        return Heterogeneous(alpha_p + right, alpha_m + left, beta).first_passage(m).pdf(t)

    velocity = (alpha_p * density(1, 0) - alpha_m * density(0, 1)) / beta
    jumps_at = stats.betaprime(m, alpha_p + alpha_m, scale=beta).pdf(t)
    straight = Heterogeneous(alpha_p, alpha_m, beta).steps_to(m).pmf(m) * jumps_at
    return velocity / density(0, 0), straight / density(0, 0)


def checkpoint(percent, q, near, m):
    def reach(site):
        kinds = [(percent, q), (100 - percent, 0.6)]
        return [w * Homogeneous(b, 1 - b).first_passage(site).hit_probability for w, b in kinds]

    return reach(near)[0] / sum(reach(near)), 1 - sum(reach(m)) / sum(reach(near))


def short_film(alpha_p, beta, t_max):
    law = stats.lomax(alpha_p, scale=beta)
    return law.ppf(law.cdf(t_max) / 2), law.expect(ub=t_max, conditional=True)


def sisters(alpha_p, beta, broods, n):
    def over(t):
        return 1 - counts(alpha_p, beta, n * t).pmf(0) ** broods

    return root(lambda t: over(t) - 0.5, 0, 1e5), root(lambda t: over(t) - 0.99, 0, 1e5)


def fresh_legs(alpha_p, beta, n, s, t):
    law = stats.lomax(alpha_p, scale=beta)
    swaps = np.linspace(0, t, 10_000)
    return (law.sf(s) * law.sf(t - s)) ** n, np.min(law.sf(swaps) * law.sf(t - swaps)) ** n


def one_more_step(alpha_p, beta, m, billions):
    near, far = (
        Heterogeneous(alpha_p, 1, beta).first_passage(site).fastest_limit(billions * 10**9)
        for site in (m, m + 1)
    )
    return near.median(), (far.median() / near.median()) ** (m + 1)


def referee(beta, t, n, percent):
    meant, used = (Heterogeneous(2, 2, rate).first_passage(2) for rate in (beta, 1 / beta))
    printed = meant.fastest(n).ppf(percent / 100)
    crowd = root(lambda size: meant.sf(printed) ** size - 0.5, 1, 1e5)
    return t * meant.fastest(n).median() / used.fastest(n).median(), crowd


def far_quorum(mean_p, mean_m, percent, gain):
    velocity = stats.laplace_asymmetric(np.sqrt(mean_m / mean_p), scale=np.sqrt(mean_p * mean_m))
    assert velocity.stats() == pytest.approx((mean_p - mean_m, mean_p**2 + mean_m**2))
    return velocity.isf(percent / 100) / velocity.mean(), velocity.sf(gain * velocity.mean())


def knocks(alpha_p, alpha_m, m, L):
    def mean_knocks(q):
        moves = q * np.eye(m + L, k=1) + (1 - q) * np.eye(m + L, k=-1)
        moves[0, 0] = 1 - q
        return (1 - q) * np.linalg.inv(np.eye(m + L) - moves)[L, 0]

    # Times q^(m + L) the mean is a polynomial, which a few Gauss-Jacobi nodes average exactly.
    nodes, weights = special.roots_sh_jacobi(5, alpha_p + alpha_m - m - L - 1, alpha_p - m - L)
    total = sum(w * mean_knocks(q) * q ** (m + L) for q, w in zip(nodes, weights, strict=True))
    return mean_knocks(alpha_p / (alpha_p + alpha_m)), total / special.beta(alpha_p, alpha_m)


def forgotten_start(shape, beta, kappa, v, t):
    # Two velocities, with the right mean and variance, have the same first two moments.
    speed, step_noise = np.sqrt(2 * shape) / beta, 2 * shape * t / beta
    redraws, velocities = kappa * (np.full((2, 2), 0.5) - np.eye(2)), np.diag([speed, -speed])
    moments = linalg.expm(t * (np.kron(np.eye(3), redraws) + np.kron(np.eye(3, k=1), velocities)))
    mean, square = moments[0, 2:4].sum(), 2 * moments[0, 4:].sum()
    return mean * v / speed, mean**2 / (square + step_noise)


def three_frames(h, one, two, three):
    V, G, offset = np.polyfit(h * np.arange(1, 4), [one, two, three], 2)
    site = Heterogeneous(G * G / V / 2, G * G / V / 2, G / V).position
    assert site(2 * h).var() + offset == pytest.approx(two)
    return np.sqrt(offset / 2), G / V


def lost_tracks(tracks, first, second, third, lost_first, lost_second, n):
    arrivals = np.repeat([1, 2, 3], [first, second, third])
    waiting = tracks - len(arrivals) - lost_first - lost_second

    def survival(ends):
        data = stats.CensoredData(arrivals, right=np.repeat([1, 2, 3], ends))
        return stats.ecdf(data).sf.evaluate(3)

    return survival([lost_first, lost_second, waiting]) ** n, survival([0, 0, waiting]) ** n


def one_in_a_million(mean, sd, m, rare):
    def median(rates, weights):
        limits = [Homogeneous(rate, 1).first_passage(m).fastest_limit(1e20) for rate in rates]
        return np.dot(weights, [limit.median() ** -m for limit in limits]) ** (-1 / m)

    smooth = Heterogeneous((mean / sd) ** 2, 1, mean / sd**2).first_passage(m).fastest_limit(1e20)
    kinds = median([mean - sd, mean + sd], [0.5, 0.5])
    spiked = median([mean - sd, mean + sd, rare], [0.5 - 5e-7, 0.5 - 5e-7, 1e-6])
    return kinds / smooth.median(), kinds / spiked


def moving_together(mean, sd, t, ratio):
    kinds = [Homogeneous(*rates) for rates in product([mean - sd, mean + sd], repeat=2)]

    def moments(law, rho):
        weights = np.array([1 + rho, 1 - rho, 1 - rho, 1 + rho]) / 4
        means, variances = np.transpose([(law(k, t).mean(), law(k, t).var()) for k in kinds])
        return weights @ means, weights @ (variances + means**2) - (weights @ means) ** 2

    rho = root(lambda rho: np.divide(*moments(Homogeneous.jumps, rho)) - 1 / ratio, -1, 1)
    return rho, moments(Homogeneous.position, rho)[1]


@every_problem
def test_answers_agree_with_another_route(each):
    another_route = globals()[each.name]
    for posed in a_class(each, 30):
        answers = tuple(posed.answers[part] for part in ANSWERS)
        assert answers == pytest.approx(another_route(**posed.given), rel=1e-5), posed.given


@every_problem
def test_copying_from_a_classmate_seldom_pays(each):
    answers = np.array([[posed.answers[part] for part in ANSWERS] for posed in a_class(each, 300)])
    alike = np.abs(answers[:, None] / answers - 1) < TOLERANCE
    pairs = alike[np.triu_indices(len(answers), k=1)]
    assert pairs.mean(axis=0).max() < 0.03
    assert pairs.all(axis=1).mean() < 0.005


@every_problem
def test_the_working_reaches_answers_that_the_question_does_not_hold(each):
    for posed in a_class(each, 100):
        printed = np.array(re.findall(r"\d+(?:\.\d+)?", posed.question), float)
        for part, answer in posed.answers.items():
            assert four_figures(answer) in re.split(rf"(?m)^\({part}\) ", posed.working)[1]
            assert not np.isclose(printed, answer, rtol=1e-4, atol=0).any()
        assert not re.search(r"@|\de[-+]\d", posed.question + posed.working)
    assert all(f"@{name}" in each.question for name in each.numbers)
    assert all(
        "\n(c) " in text and text.count("$") % 2 == 0 for text in (each.question, each.working)
    )


def test_every_chapter_has_a_problem_and_every_problem_its_own_name():
    pages = (Path(__file__).parent.parent / "chapters").glob("[0-9]*.md")
    assert {int(page.name[:2]) for page in pages} <= {each.chapter for each in problems.ALL}
    assert len({each.name for each in problems.ALL}) == len(problems.ALL)


def made_up(question, solve):
    numbers = {"x": between(2, 9)}
    return problem(chapter=1, title="", numbers=numbers, question=question, working="")(solve)


def test_a_question_cannot_use_an_answer():
    with pytest.raises(KeyError, match="a"):
        made_up("@x @a", lambda x: {"a": 11, "b": 12}).pose(SECRET, "Test", "1")


@pytest.mark.parametrize("answer", [lambda x: x, lambda x: 0, lambda x: 1, lambda x: np.inf])
def test_a_degenerate_answer_is_never_set(answer):
    each = made_up("@x", lambda x: {"a": 11, "b": answer(x)})
    with pytest.raises(ValueError, match="none of 1000 draws"):
        each.pose(SECRET, "Test", "1")


def test_the_last_bit_does_not_decide_a_tie():
    assert four_figures(np.nextafter(0.12345, 0)) == four_figures(np.nextafter(0.12345, 1))
    assert four_figures(np.nextafter(2.0, 0)) == four_figures(2.0) == "2"
    assert four_figures(123456.7) == four_figures(123457.0) == "123500"
