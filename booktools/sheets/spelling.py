"""Compare ids and names as people, exports and spreadsheets respell them."""

import re
import unicodedata
from decimal import Decimal
from difflib import SequenceMatcher


def plain_id(text: str) -> str:
    """Return one spelling for 5001, 05001, 5001.0, 5,001 and 5.001E+03."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("’", "'").lstrip("'")
    if grouped := re.fullmatch(r"([0-9]{1,3}([,.' ])[0-9]{3}(\2[0-9]{3})*)([.,]00?)?", text):
        text = grouped[1].replace(grouped[2], "")
    elif re.fullmatch(r"[0-9]([.,][0-9]+)?e\+[0-9]{1,2}", text) and not is_rounded(text):
        text = f"{Decimal(text.replace(',', '.')):f}"
    return re.sub(r"^0*([0-9]+)([.,]0+)?$", r"\1", text)


def is_rounded(text: str) -> bool:
    """Tell whether an id has lost digits, as 1.23457E+11 has and 5.001E+03 has not."""
    match = re.fullmatch(r"[0-9][.,]([0-9]+)[Ee]\+([0-9]+)", text)
    return match is not None and len(match[1]) < int(match[2])


def words(text: str) -> list[str]:
    """Return the words of a text, without case or accents."""
    bare = re.sub("[\u0300-\u036f'’]", "", unicodedata.normalize("NFKD", text.casefold()))
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFC", bare))


def plain_name(name: str) -> str:
    """Return one spelling for Zoë Müller and MULLER, Zoe."""
    return " ".join(sorted(words(name))) or name


def kind(text: str) -> str:
    """Return an id's kind. Two ids of one kind may be compared; a number and an address not."""
    return "address" if "@" in text else "number" if plain_id(text).isdigit() else "other"


def close(name: str, other: str) -> bool:
    """Tell whether two names differ by no more than a slip."""
    return SequenceMatcher(None, plain_name(name), plain_name(other)).ratio() >= 0.75


def alike(name: str, other: str) -> bool:
    """Tell whether one name could be a correction of the other."""
    return not set(words(name)).isdisjoint(words(other)) or close(name, other)
