"""``python -m booktools.notebooks``: write the notebooks and the wheel."""

from booktools import sources
from booktools.notebooks.export import write_all

if __name__ == "__main__":
    write_all(sources.BUILD / "notebooks")
    print("The notebooks and the wheel are in _build/notebooks.")
