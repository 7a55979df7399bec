"""Everything on the site that a reader can press."""

import zipfile

import nbformat
import pytest
from playwright.sync_api import expect

from booktools import notebooks, sources

FIRST = "chapters/01-one-walker.html"
WITH_SLIDERS = [p.stem for p in sources.pages() if "\nslider(" in p.read_text(encoding="utf-8")]


def test_the_root_leads_to_the_front_page(visit):
    page = visit(FIRST)
    page.goto(page.url.replace(FIRST, "index.html"))
    expect(page.locator("article h1")).to_contain_text("The Fastest of Many")


def test_search(visit):
    page = visit(FIRST)
    page.locator(".search-button__button:visible").first.click()
    page.locator("input[type=search]:visible").fill("subordination")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results")).to_contain_text("One walker")


def test_contents_button_on_a_phone(visit):
    page = visit(FIRST, width=390)
    link = page.locator(".bd-sidebar-primary").get_by_text("2. A population")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").click()
    link.click()
    expect(page.locator("article h1")).to_contain_text("A population")


@pytest.mark.parametrize("box", [".solution", ".hint"])
def test_drop_downs(visit, box):
    dropdown = visit(FIRST).locator(box).first
    dropdown.scroll_into_view_if_needed()
    closed = dropdown.bounding_box()["height"]
    dropdown.locator("button.toggle-button").click()
    expect(dropdown).not_to_contain_class("toggle-hidden")
    assert dropdown.bounding_box()["height"] > closed + 40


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
    assert names == ["01-one-walker.ipynb", "01-one-walker-solutions.ipynb", notebooks.WHEEL]
    student, solved = (str(nbformat.read(file, as_version=4)) for file in files[:2])
    assert "Your work here" in student
    assert "Solution to Exercise 1.1" in solved
    assert "hetlib/simulate.py" in zipfile.ZipFile(files[2]).namelist()


def test_the_book_has_its_sliders():
    assert len(WITH_SLIDERS) >= 4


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
