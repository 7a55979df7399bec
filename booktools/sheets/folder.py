"""Open and write an assignment's folder, without ever overwriting what someone has changed."""

import os
from collections.abc import Mapping
from pathlib import Path

from booktools.sheets.record import Record, digest

STUDENTS, PRIVATE = "students", "private"
_RECORD = f"{PRIVATE}/written.json"
_RESTORE = (
    "Restore it from a backup. Failing that, move the folder away, run the command with the list"
    " and secret that first made it, and compare the keys. Then copy your marking table across"
)


def read(folder: Path, settings: Mapping[str, str]) -> Record:
    """Return the folder's record. Other settings are refused, as its sheets may be out."""
    if not (folder / _RECORD).exists():
        if any(path.is_file() for path in folder.rglob("[!.]*")):
            raise ValueError(
                f"{folder} holds files, but no {_RECORD}. {_RESTORE}. For a new assignment, choose"
                " another --name"
            )
        return Record(dict(settings))
    try:
        record = Record.from_json((folder / _RECORD).read_bytes())
        old = {name: record.settings[name] for name in settings}
        names = record.problem_names
    except NotImplementedError:
        raise ValueError(f"{folder} was made by a later version of the book. Use that") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise ValueError(f"{folder / _RECORD} is damaged. {_RESTORE}") from None
    ways = {
        "name": f'--name "{old["name"]}"',
        "choice of problems": f"--problems {','.join(names)}",
        "secret": "the secret that made it",
    }
    if set(names) == set(settings["choice of problems"].split()):
        del ways["choice of problems"]  # an edit may have moved one to another chapter
    if changed := [name for name in ways if old[name] != settings[name]]:
        original = " and ".join(ways[name] for name in changed)
        raise ValueError(
            f"{folder} was made with a different {' and '.join(changed)}.\n"
            "For a new assignment, choose another --name. To start again, move that folder away.\n"
            f"To add to it, ask for just what it was made with: {original}"
        )
    # An interrupted run wrote some of these, and not others.
    record.files |= {
        name: new for name, new in record.pending.items() if _found(folder, name) == new
    }
    record.pending = {}
    return record


def is_changed(folder: Path, name: str, record: Record) -> bool:
    """Tell whether a file holds anything other than what was last written to it."""
    return _found(folder, name) not in (None, record.files.get(name))


def version(name: str, number: int) -> str:
    """Return marking.csv, marking.2.csv and so on."""
    stem, _, suffix = name.rpartition(".")
    return name if number == 1 else f"{stem}.{number}.{suffix}"


def write(folder: Path, files: Mapping[str, bytes], record: Record) -> list[str]:
    """Write the files, and return a remark on each that was left alone. `save` must follow."""
    placed, remarks = {}, []
    for name, content in files.items():
        new, number, fresh = digest(content), 1, name
        while is_changed(folder, fresh, record) and _found(folder, fresh) != new:
            if record.files.get(fresh) == new:
                break  # changed, but not out of date
            fresh = version(name, number := number + 1)
        else:
            placed[fresh] = content
        if name not in placed:
            beside = f" The new version is {fresh}." if fresh != name else ""
            remarks.append(f"Kept {name}, which someone has changed.{beside}")
    (folder / PRIVATE).mkdir(mode=0o700, parents=True, exist_ok=True)
    # The record goes first, so that no sheet ever exists that it does not know of.
    record.pending = {name: digest(content) for name, content in placed.items()}
    save(folder, record)
    for name, content in placed.items():
        if _found(folder, name) != record.pending[name]:
            _replace(folder, name, content)
    record.files |= record.pending
    record.pending = {}
    others = sorted(record.files.keys() - files.keys() - placed.keys())
    stale = (name for name in others if not name.endswith(".csv") and (folder / name).exists())
    return remarks + [f"Left {name}, from an earlier run." for name in stale]


def save(folder: Path, record: Record) -> None:
    _replace(folder, _RECORD, record.to_json())


def _found(folder: Path, name: str) -> str | None:
    return digest((folder / name).read_bytes()) if (folder / name).exists() else None


def _replace(folder: Path, name: str, content: bytes) -> None:
    """Write a file whole, or not at all."""
    path = folder / name
    path.parent.mkdir(exist_ok=True)
    path.with_name(".partial").write_bytes(content)
    os.replace(path.with_name(".partial"), path)
