"""How a check reports its outcome."""


def report(holds: object, success: str, failure: str) -> None:
    """Print one line if the claim holds, and raise if it does not."""
    if not holds:
        raise AssertionError(failure)
    print(success)
