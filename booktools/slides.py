"""``python -m booktools.slides``: build the slides."""

from booktools.print.slides import main

if __name__ == "__main__":
    main()
