"""Start JupyterLab on the reader's own copy of the notebooks. Arguments go to JupyterLab."""

import json
import os
import subprocess
import sys
from pathlib import Path

from booktools import sources
from booktools.notebooks import export
from booktools.running import kernels

_FOLDER = "my-notebooks"
# These go into this environment, and leave the reader's own Jupyter settings alone.
_SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {
        "defaultViewers": {"markdown": "Jupytext Notebook", "myst": "Jupytext Notebook"}
    },
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false"},
}
# This turns jupyterlab-myst off, for our launch alone: it leaves folded mathematics as raw LaTeX.
_CONFIGURATION = Path(__file__).parent / "jupyter"


def add_missing_notebooks(folder: Path) -> None:
    """Write each notebook that the folder lacks. One that is there may hold the reader's work."""
    export.write_notebooks(folder, overwrite=False)


def main() -> int:
    kernels.use_this_copy()
    add_missing_notebooks(sources.ROOT / _FOLDER)
    settings = Path(sys.prefix, "share/jupyter/lab/settings/overrides.d")
    settings.mkdir(parents=True, exist_ok=True)
    (settings / "hetlib-book.json").write_text(json.dumps(_SETTINGS), encoding="utf-8")
    first = export.relative_path(sources.numbered_pages()[0], solutions=False)
    landing = f"--LabApp.default_url=/lab/tree/{_FOLDER}/{first}"
    command = [sys.executable, "-m", "jupyterlab", landing, *sys.argv[1:]]
    folders = filter(None, [str(_CONFIGURATION), os.environ.get("JUPYTER_CONFIG_PATH")])
    environment = {**os.environ, "JUPYTER_CONFIG_PATH": os.pathsep.join(folders)}
    return subprocess.run(command, cwd=sources.ROOT, env=environment, check=False).returncode
