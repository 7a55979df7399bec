"""A copy for paper: one HTML file that a browser prints, with no script and no network."""

import html
from collections.abc import Sequence

import pypandoc

_PAGE = """\
<!DOCTYPE html>
<html lang="en-GB">
<meta charset="utf-8">
<title>{title}</title>
<style>
@page {{ margin: 18mm 20mm; }}
body {{ font: 11pt/1.4 serif; max-width: 42em; margin: auto; }}
h1 {{ font-size: 18pt; }}
h2 {{ font-size: 12pt; margin: 1.6em 0 0; }}
p {{ margin: 0.5em 0; }}
section.level2 {{ break-inside: avoid; }}
table {{ border-collapse: collapse; margin: auto; }}
th, td {{ border: 1px solid; padding: 0.1em 0.8em; }}
</style>
{body}</html>
"""


def page(title: str, texts: Sequence[str]) -> bytes:
    """Return pieces of Markdown as a page, with the formulas in MathML."""
    body = pypandoc.convert_text(
        "\n\n".join(texts),
        "html",
        format="commonmark+tex_math_dollars+pipe_tables",
        extra_args=["--mathml", "--section-divs", "--eol=lf"],
        verify_format=False,
    )
    return _PAGE.format(title=html.escape(title), body=body).encode()
