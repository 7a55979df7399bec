"""Inversion of a monotone function."""

from typing import Any

import numpy as np
from scipy.optimize.elementwise import find_root

from hetlib._types import Curve, Floats


def invert(function: Curve, targets: Floats, low: Floats, high: Floats) -> Floats:
    """Return the x between `low` and `high` at which `function` takes each target."""

    def mismatch(x: Floats, /, *args: Any, **_: Any) -> Floats:
        return np.asarray(function(x) - args[0])

    found = find_root(mismatch, (low, high), args=(targets,), tolerances={"xatol": 1e-15})
    if not np.all(found.success):
        raise ArithmeticError("this quantile cannot be computed accurately for these values")
    return np.asarray(found.x)
