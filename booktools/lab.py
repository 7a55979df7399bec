"""``python -m booktools.lab``: open the notebooks in JupyterLab."""

from booktools.notebooks.lab import main

if __name__ == "__main__":
    raise SystemExit(main())
