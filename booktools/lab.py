"""Start JupyterLab with the chapters opening as notebooks. Arguments go to JupyterLab."""

import json
import subprocess
import sys
from pathlib import Path

from booktools import sources

# These go into this environment, and leave the reader's own Jupyter settings alone.
_SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {
        "defaultViewers": {"markdown": "Jupytext Notebook", "myst": "Jupytext Notebook"}
    },
}


def main() -> int:
    folder = Path(sys.prefix, "share/jupyter/lab/settings/overrides.d")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "hetlib-book.json").write_text(json.dumps(_SETTINGS), encoding="utf-8")
    first_page = "--LabApp.default_url=/lab/tree/chapters/01-one-walker.md"
    command = [sys.executable, "-m", "jupyterlab", first_page, *sys.argv[1:]]
    return subprocess.run(command, cwd=sources.ROOT, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
