"""A notebook's first cell, on made-up computers. Colab is imitated, and so is pip."""

import ast
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import hetlib
from booktools import sources
from booktools.notebooks import code_cells
from booktools.notebooks.export import WHEEL

ADDRESS = "https://github.com/OWNER/NAME"
FROM_ARCHIVE = f"hetlib[notebook] @ {ADDRESS}/archive/HEAD.zip"
# It notes what it is asked for, and then installs whatever is in the folder `on_offer`.
PIP = """
import json, pathlib, shutil, sys
root = pathlib.Path(__file__).parent.parent
(root / "asked.json").write_text(json.dumps([a for a in sys.argv[2:] if a != "--quiet"]))
if not (root / "on_offer").exists():
    sys.exit("ERROR: no network")
shutil.rmtree(root / "site/numpy-1.26.4.dist-info", ignore_errors=True)
shutil.copytree(root / "on_offer", root / "site", dirs_exist_ok=True)
"""
UPLOAD = """
import pathlib, shutil
def upload():
    print("[upload button]")
    shutil.copytree(pathlib.Path(__file__).parents[3] / "chosen", ".", dirs_exist_ok=True)
"""
# Show an error as IPython would.
KERNEL = """
import sys
try:
    exec(sys.argv[1], {})
except Exception as error:
    print(*error._render_traceback_(), sep="\\n")
    sys.exit(3)
"""


def write(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def put(folder, name, version):
    write(folder / name / "__init__.py", f'__version__ = "{version}"')
    write(folder / f"{name}-{version}.dist-info/METADATA", f"Name: {name}\nVersion: {version}\n")


def put_wheel(path):
    path.parent.mkdir(exist_ok=True)
    zipfile.ZipFile(path, "w").close()


def first_cell():
    return code_cells.first(sources.read(sources.numbered_pages()[0])).source


class Computer:
    """A Python with everything but hetlib, and a notebook in the folder `work`."""

    def __init__(self, root):
        self.root, self.site, self.work = root, root / "site", root / "work"
        self.work.mkdir()
        for name in ("numpy", "scipy", "sympy", "matplotlib", "pillow"):
            put(self.site, name, "99.0.0")
        write(self.site / "pip.py", PIP)
        write(self.site / "google/colab/files.py", UPLOAD)
        put(root / "on_offer", "hetlib", hetlib.__version__)

    def make_numpy_old(self):
        (self.site / "numpy-99.0.0.dist-info").rename(self.site / "numpy-1.26.4.dist-info")
        put(self.site, "numpy", "1.26.4")

    def run(self, before="", colab=False):
        """Run the cell, and return what it says. It must stop unless it is ready."""
        environment = {"PYTHONPATH": str(self.site), "PYTHONUTF8": "1"}
        if colab:
            environment["COLAB_RELEASE_TAG"] = "imitation"
            before += "\nimport google.colab"
        command = [sys.executable, "-B", "-S", "-c", KERNEL, f"{before}\n{first_cell()}"]
        done = subprocess.run(
            command, cwd=self.work, env=environment, capture_output=True, encoding="utf-8"
        )
        assert (done.returncode, done.stderr) == (0 if "Ready" in done.stdout else 3, "")
        return done.stdout

    @property
    def asked_of_pip(self):
        file = self.root / "asked.json"
        return json.loads(file.read_text(encoding="utf-8")) if file.exists() else None


@pytest.fixture
def computer(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "repository_url", lambda: "")
    return Computer(tmp_path)


@pytest.fixture
def published(computer, monkeypatch):
    monkeypatch.setattr(sources, "repository_url", lambda: f"{ADDRESS}.git")
    return computer


@pytest.mark.parametrize("colab", [False, True])
def test_with_everything_installed_it_says_one_line(computer, colab):
    put(computer.site, "hetlib", hetlib.__version__)
    assert computer.run(colab=colab) == f"Ready, with hetlib {hetlib.__version__}.\n"
    assert computer.asked_of_pip is None


@pytest.mark.parametrize("before", ["", "import google.colab"])
def test_at_home_it_says_what_to_do_and_installs_nothing(computer, before):
    said = computer.run(before)
    assert said.startswith("hetlib is not installed")
    assert str(computer.work) in said
    assert f'%pip install "{WHEEL}[notebook]"' in said
    put_wheel(computer.root / WHEEL)  # as in a copy of the site
    said = computer.run(before)
    assert f'%pip install "../{WHEEL}[notebook]"' in said
    assert "download" not in said
    assert computer.asked_of_pip is None


def test_an_address_needs_no_git(published):
    assert f'%pip install "{FROM_ARCHIVE}"' in published.run()
    assert published.asked_of_pip is None


def test_an_old_python_is_told_before_pip_is_tried(computer):
    said = computer.run("import sys; sys.version_info = (3, 10, 4)", colab=True)
    assert "needs Python 3.11 or later, but this is Python 3.10." in said
    assert "pip" not in said
    assert computer.asked_of_pip is None
    ast.parse(first_cell(), feature_version=(3, 6))


def test_a_plain_folder_is_not_the_library(computer):
    (computer.work / "hetlib").mkdir()
    assert computer.run().startswith("hetlib is not installed")
    put(computer.site, "hetlib", hetlib.__version__)
    assert computer.run().startswith("Ready")


def test_a_file_that_hides_the_library_is_named(computer):
    put(computer.site, "hetlib", hetlib.__version__)
    write(computer.work / "hetlib.py", "# my notes")
    assert "hetlib.py for the library. Rename it" in computer.run()


def test_old_packages_are_named(computer):
    computer.make_numpy_old()
    put(computer.site, "hetlib", "1.0.0")
    assert computer.run().startswith("hetlib 1.0.0 is too old.")
    put(computer.site, "hetlib", hetlib.__version__)
    said = computer.run()
    assert said.startswith("numpy 1.26.4 is too old.")
    assert '%pip install "numpy>=2.0"\nThen restart' in said


def test_colab_installs_from_the_address(published):
    said = published.run(colab=True)
    assert "Ready" in said
    assert "[upload button]" not in said
    assert published.asked_of_pip == [FROM_ARCHIVE]


@pytest.mark.parametrize("name", [WHEEL, WHEEL.replace(".whl", " (1).whl"), f"{WHEEL}.zip"])
def test_colab_asks_for_the_wheel(computer, name):
    put_wheel(computer.root / "chosen" / name)
    said = computer.run(f"import tempfile; tempfile.tempdir = {str(computer.root)!r}", colab=True)
    assert said.index(WHEEL) < said.index("[upload button]") < said.index("Ready")
    (asked,) = computer.asked_of_pip
    assert Path(asked).name == f"{WHEEL}[notebook]"
    assert (computer.work / asked.removesuffix("[notebook]")).exists()


@pytest.mark.parametrize("upload", ["blocked", "old", "damaged"])
def test_colab_without_a_good_wheel_offers_another_way(computer, upload):
    if upload == "old":
        put_wheel(computer.root / "chosen/hetlib-1.0.0-py3-none-any.whl")
    if upload == "damaged":
        write(computer.root / "chosen" / WHEEL, "<html>Not found</html>")
    assert "drag the wheel into Colab's Files pane" in computer.run(colab=True)
    assert computer.asked_of_pip is None


def test_when_the_address_fails_the_wheel_serves(published):
    offer = published.root / "on_offer"
    away = offer.rename(published.root / "away")
    said = published.run(colab=True)
    assert "ERROR: no network" in said
    assert WHEEL in said
    away.rename(offer)
    put_wheel(published.work / WHEEL)
    assert "Ready" in published.run(colab=True)
    assert published.asked_of_pip == [f"{WHEEL}[notebook]"]


@pytest.mark.parametrize("loaded", [False, True])
def test_only_an_old_numpy_that_is_loaded_needs_a_restart(published, loaded):
    published.make_numpy_old()
    put(published.root / "on_offer", "numpy", "2.4.0")
    said = published.run("import numpy" if loaded else "", colab=True)
    assert ("Restart the kernel" in said) == loaded
    assert ("Ready" in said) != loaded
    assert published.run("import numpy", colab=True).startswith("Ready")
