"""A notebook's first cell. It must get as far as its first message on Python 3.6."""

import importlib
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from contextlib import suppress
from importlib.machinery import PathFinder
from pathlib import Path


class NotReady(Exception):
    def _render_traceback_(self) -> "list[str]":
        return list(self.args)  # IPython shows these lines in place of a traceback


def _older(version: str, other: str) -> bool:
    first, second = ([int(n) for n in re.findall(r"\d+", each)[:3]] for each in (version, other))
    return first < second


def _installed(name: str) -> str:
    """Return a package's version, or "". Importing an old one would force a restart."""
    if name == "hetlib":  # it may be a copy of the source, of which pip knows nothing
        file = getattr(PathFinder.find_spec(name), "origin", None)  # None for a plain folder
        found = re.search(r'__version__ = "(.+)"', Path(file).read_text("utf-8") if file else "")
        if file and not found:
            raise NotReady(f"Python takes {file} for the library. Rename it, or move it away.")
        return found[1] if found else ""
    with suppress(ImportError):
        return str(importlib.import_module("importlib.metadata").version(name))
    return ""


def _lacking(needs: "dict[str, str]") -> "list[str]":
    importlib.invalidate_caches()
    return [name for name in needs if _older(_installed(name), needs[name])]


def _wheel_here(least: str) -> "list[str]":
    """Return what pip needs for a wheel in this folder. It would refuse the name "… (1).whl"."""
    for file in Path().glob("hetlib-*.whl*"):
        version = file.name.split("-")[1]
        if not _older(version, least) and zipfile.is_zipfile(file):
            copy = Path(tempfile.mkdtemp(), f"hetlib-{version}-py3-none-any.whl")
            return [f"{shutil.copyfile(file, copy)}[notebook]"]
    return []


def set_up(python: str, needs: "dict[str, str]", archive: str) -> None:
    """Install what is lacking on Colab. Anywhere else, only say how to."""
    running = ".".join(map(str, sys.version_info[:2]))
    if _older(running, python):
        raise NotReady(
            f"This notebook needs Python {python} or later, but this is Python {running}.",
            "Install a newer Python and choose it as the kernel, or open the notebook in Colab.",
        )
    lacking, wheel = _lacking(needs), f"hetlib-{needs['hetlib']}-py3-none-any.whl"
    fetch = f"Get {wheel} from the download menu of the book's site, or from your lecturer."
    wanted = [f"{name}>={needs[name]}" for name in lacking]
    if "hetlib" in lacking:  # never by its name alone, which on PyPI is not ours
        wanted = [f"hetlib[notebook] @ {archive}" if archive else f"{wheel}[notebook]"]
    by_hand = "hetlib" in lacking and not archive

    if lacking and "google.colab" in sys.modules:
        if by_hand and not _wheel_here(needs["hetlib"]):
            print(fetch, "Then choose it here.", sep="\n")
            with suppress(Exception):  # some browsers block the button
                importlib.import_module("google.colab.files").upload()
        here = _wheel_here(needs["hetlib"])
        again = f"Run this cell again. If need be, first drag {wheel} into Colab's Files pane."
        if by_hand and not here:
            raise NotReady("The wheel has not arrived, or it is an old or damaged one.", again)
        print("Installing. This can take a minute.")
        pip = [sys.executable, "-m", "pip", "install", "--quiet", *(here or wanted)]
        run = subprocess.run(pip, capture_output=True, text=True, errors="replace")
        if run.returncode:
            said = [line for line in run.stderr.splitlines() if line and "[notice]" not in line]
            raise NotReady("The installation failed, and pip said:", *said[-3:], again)
        lacking = _lacking(needs)

    if lacking:
        name, found = lacking[0], _installed(lacking[0])
        raise NotReady(
            f"{name} {found} is too old." if found else f"{name} is not installed in this kernel.",
            *([fetch, f"Put it, under that name, in {Path.cwd()}"] if by_hand else []),
            "Run this line in a new cell:",
            "    %pip install " + " ".join(f'"{each}"' for each in wanted),
            "Then restart the kernel, and run this cell again.",
        )
    for name in filter(sys.modules.get, needs):
        if _older(getattr(sys.modules[name], "__version__", ""), _installed(name)):
            raise NotReady(
                f"Python loaded {name} before the present one was installed.",
                "Restart the kernel (in Colab: Runtime, Restart session), and run this cell again.",
            )
    print(f"Ready, with hetlib {_installed('hetlib')}.")
