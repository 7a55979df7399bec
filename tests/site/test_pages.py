"""What every page must get right."""

import base64
import io
import re
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

import pytest
from PIL import Image

from booktools import sources
from booktools.markup import numbering

each_page = pytest.mark.parametrize("name", [f"chapters/{p.stem}.html" for p in sources.pages()])

TEXT_OUTSIDE_CODE = """() => {
    const article = document.querySelector('article').cloneNode(true);
    article.querySelectorAll('pre, code, mjx-container, script, style').forEach(e => e.remove());
    return article.textContent;
}"""

# Each displayed equation whose ink leaves its box, meets its number, or is too small to read.
CUT_OFF = """all => all.filter(equation => {
    const box = equation.getBoundingClientRect();
    const number = equation.querySelector('.eqno')?.getBoundingClientRect();
    const parts = [...equation.querySelectorAll('mjx-math')];
    return !parts.length || parts.some(part => {
        const ink = part.getBoundingClientRect();
        return !box.width || ink.left < box.left - 1 || ink.right > Math.min(box.right, 390) + 1
            || (number && ink.right > number.left + 1 && ink.bottom > number.top + 1)
            || parseFloat(getComputedStyle(part).fontSize) < 14;
    });
}).map(equation => equation.id || equation.textContent)"""


def read(url):
    if url.startswith("data:"):
        return base64.b64decode(url.partition(",")[2])
    with open(url2pathname(urlparse(url).path), "rb") as file:
        return file.read()


@each_page
def test_text_mathematics_and_links(visit, name):
    page = visit(name)
    assert page.locator("mjx-merror, mjx-mtext[style*='red'], .output.stderr").count() == 0
    assert page.locator("article .math:not(:has(mjx-container))").count() == 0
    assert not re.findall(
        r".{0,20}(?:\\[a-zA-Z(\[]|\$|:::|\?\?|`).{0,20}", page.evaluate(TEXT_OUTSIDE_CODE)
    )
    for output in page.locator(".cell_output").all_text_contents():
        assert not re.search(
            r"<[\w.]+ (object|at|size)|np\.float64|values agree|Identity holds", output
        )

    ticks = page.eval_on_selector_all(".evidence > summary", "all => all.map(e => e.textContent)")
    assert [tick for tick in ticks if len(tick) > 140] == []

    for url in set(page.eval_on_selector_all("a[href]", "a => a.map(e => e.href)")):
        if url.startswith("file:"):
            target, anchor = read(url), unquote(urlparse(url).fragment)
            assert not anchor or f'id="{anchor}"'.encode() in target, url

    # The notebooks count equations, figures, boxes and exercises for themselves.
    shown = page.eval_on_selector_all(
        "article div.math[id], article figure[id], article :is(.exercise, .proof)[id]",
        "all => all.map(e => [e.id, e.querySelector('.eqno, .caption-number').textContent])",
    )
    numbers = numbering.of_book().labels
    for label, text in shown:
        assert (
            re.search(r"[\d.]+", text.replace("Fig.", ""))[0]
            == numbers[label.removeprefix("equation-")]
        )


@each_page
def test_on_a_dark_phone(visit, name):
    page = visit(name, width=390, theme="dark")
    page.evaluate("""() => {
        for (const e of document.querySelectorAll('.toggle-hidden'))
            e.classList.remove('toggle-hidden');
        document.querySelectorAll('article details').forEach(e => e.open = true);
    }""")
    assert page.evaluate("document.documentElement.dataset.theme") == "dark"
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.eval_on_selector_all("article div.math:not(.cell_output *)", CUT_OFF) == []
    images = page.eval_on_selector_all(
        "article img", "all => all.map(e => [e.src, e.alt, getComputedStyle(e).filter])"
    )
    weight = (sources.BUILD / "html" / name).stat().st_size
    for url, alt, colour_filter in images:
        assert len(alt) > 20
        assert not alt.endswith(".png")
        assert colour_filter == "none"
        corner = Image.open(io.BytesIO(read(url))).convert("RGBA").getpixel((0, 0))
        assert min(corner) > 245  # an opaque white ground, so that it reads in both themes
        weight += 0 if url.startswith("data:") else len(read(url))
    assert weight < 3e6
