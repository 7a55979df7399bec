"""Let the site's search find a word whether or not the reader types its accents."""

import unicodedata

from sphinx.search.en import SearchEnglish


def unaccented(text: str) -> str:
    """Return text without its accents."""
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


class BothSpellings(SearchEnglish):
    """Files each word under its plain spelling too."""

    def split(self, input: str) -> list[str]:
        words = super().split(input)
        return words + [unaccented(word) for word in words if not word.isascii()]
