"""Everything on the site that a reader can press."""

import os
import re
import zipfile

import nbformat
import pytest
from playwright.sync_api import expect

from booktools import sources
from booktools.notebooks import export

FIRST = "chapters/01-one-walker.html"
SURVIVAL = "chapters/07-survival.html"
WITH_SLIDERS = [p.stem for p in sources.pages() if "\nslider(" in p.read_text(encoding="utf-8")]


@pytest.mark.parametrize(
    ("word", "chapter"),
    [("subordination", "One walker"), ("Polya", "in space"), ("Pólya", "in space")],
)
def test_search(visit, word, chapter):
    page = visit(FIRST)
    page.locator(".search-button__button:visible").first.click()
    page.locator("input[type=search]:visible").fill(word)
    page.keyboard.press("Enter")
    expect(page.locator("#search-results")).to_contain_text(chapter)


def test_contents_button_on_a_phone(visit):
    page = visit(FIRST, width=390)
    link = page.locator(".bd-sidebar-primary").get_by_text("2. A population")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").click()
    link.click()
    expect(page.locator("article h1")).to_contain_text("A population")


@pytest.mark.parametrize("box", [".solution", ".hint", ".by-hand"])
def test_drop_downs(visit, box):
    dropdown = visit(SURVIVAL).locator(box).first
    dropdown.scroll_into_view_if_needed()
    closed = dropdown.bounding_box()["height"]
    dropdown.locator("button.toggle-button").click()
    expect(dropdown).not_to_contain_class("toggle-hidden")
    assert dropdown.bounding_box()["height"] > closed + 40


def test_one_control_opens_and_folds_all_the_code(visit):
    page = visit(SURVIVAL)
    code, verdicts = page.locator("article .cell_input"), page.locator(".evidence > summary")

    def in_view(selector):
        return page.eval_on_selector_all(selector, "a => a.filter(e => e.checkVisibility()).length")

    assert in_view(".evidence .cell_input, .support .cell_input") == 0
    assert in_view(".derivation .cell_input") > 5
    assert in_view(".evidence > summary") == verdicts.count() > 1
    assert in_view(".quiet") == 0 < page.locator(".quiet").count()
    page.get_by_label("all", exact=True).check()
    assert page.locator("details.code[open] .cell_input").count() == code.count()
    assert in_view(".quiet .cell_input") > 0
    page.get_by_label("none", exact=True).check()
    assert in_view("article .cell_input") == 0
    assert "✓" not in page.locator("article").inner_text()


def test_printing_a_page_leaves_its_solutions_out(visit):
    page = visit(SURVIVAL)
    page.evaluate("window.dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    expect(page.locator(".solution:visible")).to_have_count(0)
    expect(page.locator(".exercise:visible")).to_have_count(5)
    expect(page.get_by_text("Stop the walk when it first reaches")).to_be_visible()


def test_the_index_leads_to_the_place(visit):
    page = visit("chapters/appendix-index.html")
    assert page.locator(".index-entry").count() >= 100
    assert "hetlib" not in page.locator("article").inner_text()
    page.locator(".index-entry", has_text="optional stopping").get_by_text("7. Survival").click()
    expect(page.get_by_role("heading", name="Will it ever arrive?")).to_be_attached()
    expect(page.locator(":target")).to_be_in_viewport()


def test_the_pdf_and_slides_are_offered_once_built(visit):
    links = visit(SURVIVAL).locator(".dropdown-download-buttons a[href*='print/']")
    offered = {link.get_attribute("href").rpartition("/")[2] for link in links.all()}
    built = {file.name for file in (sources.BUILD / "html/print").iterdir()}
    assert offered == built & {"the-fastest-of-many.pdf", "07-survival.pdf", "07-survival.zip"}
    assert len(offered) == 3 or not os.environ.get("CI")


def test_a_slider_stripped_of_its_handlers_says_why_it_is_dead(visit):
    name = f"chapters/{WITH_SLIDERS[0]}.html"
    page = visit(name)
    expect(page.locator(".asleep")).to_be_hidden()
    source = (sources.BUILD / "html" / name).read_text(encoding="utf-8")
    frames = re.search(r'(?s)<div class="frames".*?</output></div></div>', source)[0]
    page.set_content(re.sub(r' on\w+="[^"]*"', "", frames))
    expect(page.get_by_text("not yet trusted")).to_be_visible()


def test_downloads(visit):
    page, names, files = visit(FIRST), [], []
    for text in ("student notebook", "solution notebook", "hetlib wheel"):
        link = page.locator(".dropdown-download-buttons").get_by_text(text)
        if not link.is_visible():
            page.locator(".dropdown-download-buttons > button").click()
        with page.expect_download() as download:
            link.click()
        names.append(download.value.suggested_filename)
        files.append(download.value.path())
    assert names == ["01-one-walker.ipynb", "01-one-walker-solutions.ipynb", export.WHEEL]
    student, solved = (str(nbformat.read(file, as_version=4)) for file in files[:2])
    assert "Your work here" in student
    assert "Solution to Exercise 1.1" in solved
    assert "hetlib/simulate.py" in zipfile.ZipFile(files[2]).namelist()


def test_the_book_has_its_sliders():
    assert len(WITH_SLIDERS) >= 2


@pytest.mark.parametrize("name", WITH_SLIDERS)
def test_sliders_work_by_keyboard(visit, name):
    page = visit(f"chapters/{name}.html")
    box = page.locator(".frames").first
    picture, label, slider = box.locator("img:visible"), box.locator("output"), box.locator("input")
    seen = set()
    for key in ("Home", "ArrowRight", "End"):
        slider.press(key)
        seen |= {picture.get_attribute("src"), label.inner_text()}
    assert len(seen) == 6
    box.get_by_role("button").press("Enter")
    expect(box.get_by_role("button")).to_have_text("Pause")
    expect(slider).not_to_have_value(slider.get_attribute("max"))
