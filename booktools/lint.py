"""``python -m booktools.lint``: run ruff on the chapters' cells."""

from booktools.testing.lint import main

if __name__ == "__main__":
    raise SystemExit(main())
