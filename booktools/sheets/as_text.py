"""Keep a name as plain text in Markdown, in a spreadsheet and in the name of a file."""

import hashlib
import re
import string

from booktools.sheets.class_list import Student
from booktools.sheets.spelling import words

_MARKUP = re.compile(rf"(?!(?<=[^\W_])(?:[-'](?=[^\W_])|[,.] ))[{re.escape(string.punctuation)}]")


def in_markdown(text: str) -> str:
    """Write punctuation as character references, which neither Markdown nor HTML acts on."""

    def reference(match: re.Match[str]) -> str:
        code = f"&#{ord(match[0])};"
        # MathJax reads the finished page, but does not look for a formula across elements.
        return f"<span>{code}</span>" if match[0] in "$\\" else code

    return _MARKUP.sub(reference, text)


def in_spreadsheet(text: str) -> str:
    """Put an apostrophe before what would be run as a formula, or rounded as a number."""
    # Where the list separator is a semicolon, a cell starts after each one.
    text = re.sub(r'(^|;)(?=[\s"]*[=+\-@＝＋－＠])', r"\1'", text)
    is_plain_number = re.fullmatch("[1-9][0-9]{0,10}", text)
    return f"'{text}" if re.match("[0-9.]", text) and not is_plain_number else text


def slug(text: str) -> str:
    """Return the letters and digits of a text, in a form that every file system takes."""
    return "-".join(words(text))[:40].strip("-")


def file_stem(student: Student) -> str:
    """Return a name for a student's files that no classmate shares, whoever they may be."""
    ending = student.id.lower()
    if not re.fullmatch("[a-z0-9]{1,20}", ending):
        ending = hashlib.sha256(student.identity.encode()).hexdigest()[:8]
    return f"{slug(student.name) or 'student'}-{ending}"
