"""Refuse a Python for which the pinned packages have no wheels. Any Python 3 can run this."""

import sys

OLDEST, NEWEST = (3, 11), (3, 14)

if __name__ == "__main__" and not OLDEST <= sys.version_info[:2] <= NEWEST:
    sys.exit(
        "The book needs Python {}.{} to {}.{}, not {}.{}; try: make PYTHON=python{}.{}".format(
            *(OLDEST + NEWEST + sys.version_info[:2] + NEWEST)
        )
    )
