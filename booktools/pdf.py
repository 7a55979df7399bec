"""``python -m booktools.pdf``: build the PDF."""

from booktools.print.pdf import main

if __name__ == "__main__":
    main()
