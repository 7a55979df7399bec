"""A vote can be cast, and its reason waits for the choice."""

import re

import pytest
from playwright.sync_api import expect

from booktools import sources
from booktools.markup import votes

PREDICTION = re.compile(r"(?s)\{admonition\} Predict, then run(.*?)\n:::")


def test_a_wrong_vote_and_then_the_right_one(visit):
    page = visit("chapters/07-survival.html", width=390)
    box = page.locator(".admonition:has(.vote)").first
    assert "Answer" not in box.inner_text()
    assert box.locator("button").all_inner_texts() == ["the heterogeneous one", "the twin", "a tie"]
    assert all(button.bounding_box()["height"] >= 44 for button in box.locator("button").all())
    box.get_by_role("button", name="a tie").click()
    expect(box.get_by_role("status")).to_have_text("Not this time.")
    expect(box.get_by_text("Answer: the twin.")).to_be_visible()
    box.get_by_role("button", name="the twin").press("Enter")
    expect(box.get_by_role("status")).to_have_text("Yes.")
    expect(box.get_by_role("button", pressed=True)).to_have_text("the twin")
    expect(page.locator(".reason[open]")).to_have_count(1)


def test_without_javascript_the_reader_opens_the_answer(browser):
    page = browser.new_page(java_script_enabled=False)
    page.goto((sources.BUILD / "html/chapters/07-survival.html").as_uri())
    expect(page.get_by_text("Answer: the twin.")).to_be_hidden()
    page.locator(".reason > summary").first.click()
    expect(page.get_by_text("Answer: the twin.")).to_be_visible()
    page.close()


@pytest.mark.parametrize("page", sources.numbered_pages(), ids=lambda page: page.stem)
def test_the_site_and_the_source_agree_on_every_vote(page):
    written = [votes.parse(box) for box in PREDICTION.findall(page.read_text(encoding="utf-8"))]
    site = (sources.BUILD / f"html/chapters/{page.stem}.html").read_text(encoding="utf-8")
    groups = re.findall(r'(?s)<div class="vote".*?</div>', site)
    marks = [re.findall(r'<button type="button"( data-right)?>', group) for group in groups]
    assert [(len(each), each.index(" data-right")) for each in marks] == [
        (len(vote.choices), vote.right) for vote in written
    ]
