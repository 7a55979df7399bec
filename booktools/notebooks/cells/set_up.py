"""A notebook's first cell. It must get as far as its first message on Python 3.6."""

import importlib
import os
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


def _wheel_nearby(least: str) -> str:
    """Return the path of a wheel that will do, or "". The site keeps its wheel one folder up."""
    for file in [*Path().glob("hetlib-*.whl*"), *Path("..").glob("hetlib-*.whl*")]:
        version = file.name.split("-")[1]
        name = f"hetlib-{version}-py3-none-any.whl"
        if not _older(version, least) and zipfile.is_zipfile(file):
            if file.name != name:  # pip refuses a second download's name, "… (1).whl"
                file = shutil.copyfile(file, Path(tempfile.mkdtemp(), name))
            return file.as_posix()
    return ""


def _requirements(needs: "dict[str, str]", archive: str) -> "list[str]":
    """Return what to ask of pip, which is nothing if hetlib is lacking and not to be had."""
    lacking = _lacking(needs)
    if "hetlib" not in lacking:
        return [f"{name}>={needs[name]}" for name in lacking]
    wheel = _wheel_nearby(needs["hetlib"])
    if wheel:
        return [f"{wheel}[notebook]"]
    return [f"hetlib[notebook] @ {archive}"] if archive else []  # its name on PyPI is not ours


def _install_on_colab(needs: "dict[str, str]", archive: str, fetch: str) -> None:
    if not _requirements(needs, archive):
        print(fetch, "Then choose it here.", sep="\n")
        with suppress(Exception):  # some browsers block the button
            importlib.import_module("google.colab.files").upload()
    wanted = _requirements(needs, archive)
    again = "Run this cell again. If need be, first drag the wheel into Colab's Files pane."
    if not wanted:
        raise NotReady("The wheel has not arrived, or it is an old or damaged one.", again)
    print("Installing. This can take a minute.")
    pip = [sys.executable, "-m", "pip", "install", "--quiet", *wanted]
    run = subprocess.run(pip, capture_output=True, text=True, errors="replace")
    if run.returncode:
        said = [line for line in run.stderr.splitlines() if line and "[notice]" not in line]
        raise NotReady("The installation failed, and pip said:", *said[-3:], fetch, again)


def set_up(python: str, needs: "dict[str, str]", archive: str) -> None:
    """Install what is lacking on Colab. Anywhere else, only say how to."""
    running = ".".join(map(str, sys.version_info[:2]))
    if _older(running, python):
        raise NotReady(
            f"This notebook needs Python {python} or later, but this is Python {running}.",
            "Install a newer Python and choose it as the kernel, or open the notebook in Colab.",
        )
    wheel = f"hetlib-{needs['hetlib']}-py3-none-any.whl"
    fetch = f"Get {wheel} from the download menu of the book's site, or from your lecturer."
    # The module alone is no proof of Colab: anyone can install it.
    if "google.colab" in sys.modules and "COLAB_RELEASE_TAG" in os.environ and _lacking(needs):
        _install_on_colab(needs, archive, fetch)

    for name in _lacking(needs):
        found, wanted = _installed(name), _requirements(needs, archive)
        by_hand = f"{wheel}[notebook]"
        raise NotReady(
            f"{name} {found} is too old." if found else f"{name} is not installed in this kernel.",
            *([] if wanted else [fetch, f"Put it, under that name, in {Path.cwd()}"]),
            "Run this line in a new cell:",
            "    %pip install " + " ".join(f'"{each}"' for each in wanted or [by_hand]),
            "Then restart the kernel, and run this cell again.",
        )
    for name in filter(sys.modules.get, needs):
        if _older(getattr(sys.modules[name], "__version__", ""), _installed(name)):
            raise NotReady(
                f"Python loaded {name} before the present one was installed.",
                "Restart the kernel (in Colab: Runtime, Restart session), and run this cell again.",
            )
    print(f"Ready, with hetlib {_installed('hetlib')}.")
