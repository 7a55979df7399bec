"""Write each student a problem sheet with numbers of their own, and the lecturer a private key."""

import argparse
import getpass
import io
import os
import re
import sys
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from booktools.sheets import as_text, class_list, folder, problems, roll
from booktools.sheets.assignment import Assignment
from booktools.sheets.problem import Problem

SECRET_VARIABLE = "SHEETS_SECRET"
_SHORTEST_SECRET = 12  # a student could try every short one against the numbers on a sheet


def main(arguments: Sequence[str] | None = None) -> None:
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.class_list is None and not options.list:
        parser.error("give a class list, such as class.csv")
    try:
        chosen = problems.choose(options.parts, options.chapters, options.problems)
        if options.list:
            for each in chosen:
                print(f"Chapter {each.chapter:<3} {each.name:<18} {each.title}")
        else:
            _write(options, chosen)
    except ValueError as error:
        stop = "" if "\n" in str(error) else "."  # a longer refusal ends in options to copy
        sys.exit(f"No sheets were written: {error}{stop}")
    except OSError as error:
        where, why = error.filename2 or error.filename or "a write", error.strerror or error
        sys.exit(f"Stopped at {where}: {why}. Put that right; it is safe to run the command again.")
    except KeyboardInterrupt:
        sys.exit("Interrupted. It is safe to run the command again.")


def _write(options: argparse.Namespace, chosen: list[Problem]) -> None:
    name = " ".join(unicodedata.normalize("NFC", options.name).split())
    destination = _destination(options.out, name)
    try:
        listed = class_list.read(options.class_list.read_bytes(), options.encoding)
    except ValueError as error:
        raise ValueError(f"{options.class_list}: {error}") from None
    if options.accept_edits:
        problems.choose([], [], options.accept_edits)  # refuses a misspelt name
    remarks = listed.remarks + Assignment(name, chosen, _secret()).write(
        destination,
        listed,
        told=roll.Told(dict(options.same), options.new, options.same_names),
        accepted=options.accept_edits,
        for_paper=options.print,
    )
    students = listed.students
    first, last = (f"{each.name} {each.id}".strip() for each in (students[0], students[-1]))
    print(f"Students: {len(students)}, from {first} to {last}. Problems each: {len(chosen)}.")
    print(*remarks, f"Hand out, one to each student: {destination / folder.STUDENTS}", sep="\n")
    print(f"Keep to yourself:              {destination / folder.PRIVATE}")


def _destination(out: Path, name: str) -> Path:
    slug = as_text.slug(name)
    if re.fullmatch("|con|prn|aux|nul|(com|lpt)[0-9]", slug):  # Windows reserves these
        raise ValueError(f"{name!r} cannot name a folder. Choose another --name")
    if "_build" in out.resolve().parts:
        raise ValueError("_build is published, and make clean deletes it. Choose another --out")
    return out / slug


def _secret() -> str:
    secret = os.environ.get(SECRET_VARIABLE)
    if not secret:
        if not sys.stdin.isatty():
            raise ValueError(f"there is no terminal to ask for the secret. Set {SECRET_VARIABLE}")
        try:
            secret = getpass.getpass("Secret: ")
            if getpass.getpass("The same again: ") != secret:
                raise ValueError("the two secrets differ")
        except (EOFError, KeyboardInterrupt):
            raise ValueError("no secret was given") from None
    secret = unicodedata.normalize("NFC", secret.strip())
    if len(secret) < _SHORTEST_SECRET:
        raise ValueError(f"the secret needs {_SHORTEST_SECRET} characters or more. Try four words")
    return secret


def _pair(text: str) -> tuple[str, str]:
    now, _, before = text.partition("=")
    if not (now and before):
        raise argparse.ArgumentTypeError(f"write it like anne-lee-7=ann-lee-7, not {text!r}")
    return now, before


def _numbers(text: str) -> list[int]:
    numbers: list[int] = []
    for piece in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,3})(?:-([0-9]{1,3}))?\s*", piece)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else ()
        if not span:
            raise argparse.ArgumentTypeError(f"write numbers like 3 or 1,4-6, not {text!r}")
        numbers += span
    return numbers


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m booktools.sheets",
        description=__doc__,
        epilog=f"The secret is read from {SECRET_VARIABLE}, or else asked for.",
    )
    add = parser.add_argument
    add("class_list", nargs="?", type=Path, help="names, and ids if you have them, saved as CSV")
    add("--name", default="Problem sheet", help="the title; each one gives different numbers")
    add("--parts", type=_numbers, action="extend", default=[], help="parts of the book, as 1,2")
    add("--chapters", type=_numbers, action="extend", default=[], help="chapters, as 3,6-8")
    add("--problems", type=_names, action="extend", default=[], help="names from --list, as a,b")
    add("--list", action="store_true", help="list the problems, and write nothing")
    add("--print", action="store_true", help="also write copies to print from a browser")
    add("--out", type=Path, default=Path("problem-sheets"), help="default: %(default)s")
    add("--encoding", help="the code page of a list that is not Unicode, such as cp1250")
    add = parser.add_argument_group("after a refusal, which says what to give").add_argument
    add("--same", type=_pair, action="append", default=[], metavar="NOW=BEFORE", help="one student")
    add("--new", action="append", default=[], metavar="NOW", help="a student with no sheet yet")
    add("--same-names", action="store_true", help="go by the names where the ids have changed")
    add("--accept-edits", type=_names, action="extend", default=[], help="edited problems, as a,b")
    return parser


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every terminal can show every name
    main()
