"""Links to a released site keep working."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from booktools import sources

RELEASED = Path(__file__).with_name("released_addresses.txt").read_text(encoding="utf-8")


def test_every_released_address_is_served():
    addresses = RELEASED.splitlines()[1:]
    assert "genindex.html" in addresses
    assert [name for name in addresses if not (sources.BUILD / "html" / name).is_file()] == []


@pytest.mark.parametrize(
    ("address", "title"),
    [
        ("index.html", "The Fastest of Many"),
        ("genindex.html", "Index"),
        ("py-modindex.html", "hetlib"),
    ],
)
def test_an_address_leads_to_its_page(visit, address, title):
    page = visit("search.html")
    page.goto(page.url.replace("search.html", address))
    expect(page.locator("article h1")).to_contain_text(title)
