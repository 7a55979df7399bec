"""Write an assignment's folder, without ever overwriting what someone has changed."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

STUDENTS, PRIVATE = "students", "private"
_RECORD = f"{PRIVATE}/written.json"


def write(folder: Path, files: Mapping[str, bytes], settings: Mapping[str, str]) -> list[str]:
    """Write the files, and return a remark on each that was left alone.

    A folder made with other settings is refused: its keys may belong to sheets already handed out.
    """
    written = _written_before(folder, settings)
    remarks, current = [], set(files)
    (folder / PRIVATE).mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        for name, content in files.items():
            if _put(folder, name, content, written):
                continue
            remark = f"Kept {name}, which someone has changed."
            if written.get(name) != _digest(content):
                fresh = _put_beside(folder, name, content, written)
                current.add(fresh)
                remark += f" The new version is {fresh}."
            remarks.append(remark)
    finally:
        record = json.dumps({"settings": settings, "files": written}, indent=1, sort_keys=True)
        (folder / _RECORD).write_bytes(record.encode())
    stale = (name for name in sorted(written.keys() - current) if (folder / name).exists())
    return remarks + [f"Left {name}, from an earlier run." for name in stale]


def _written_before(folder: Path, settings: Mapping[str, str]) -> dict[str, str]:
    if not (folder / _RECORD).exists():
        if folder.exists() and any(path.is_file() for path in folder.rglob("*")):
            raise ValueError(f"{folder} holds files, but no {_RECORD}. Choose another --name")
        return {}
    try:
        record = json.loads((folder / _RECORD).read_bytes())
        changed = [name for name in settings if record["settings"][name] != settings[name]]
        written = dict(record["files"])
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{folder / _RECORD} is damaged. Move {folder} away") from None
    if changed:
        raise ValueError(
            f"{folder} was made with a different {' and '.join(changed)}. For a new assignment,"
            " choose another --name. To start this one again, move that folder away"
        )
    return written


def _put(folder: Path, name: str, content: bytes, written: dict[str, str]) -> bool:
    """Write a file unless someone has changed it, and tell whether it now holds the content."""
    path = folder / name
    present = path.read_bytes() if path.exists() else None
    if present != content:
        if present is not None and _digest(present) != written.get(name):
            return False
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
    written[name] = _digest(content)
    return True


def _put_beside(folder: Path, name: str, content: bytes, written: dict[str, str]) -> str:
    stem, _, suffix = name.rpartition(".")
    version = 2
    while not _put(folder, fresh := f"{stem}.{version}.{suffix}", content, written):
        version += 1
    return fresh


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
