"""The population that is made of a finite number of kinds of walker."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hetlib import _limits
from hetlib._arguments import reals, require, within
from hetlib._populations.kinds import Draw, Kinds
from hetlib._populations.population import Population
from hetlib._types import Floats

_SHOWN = 6  # kinds, in a description


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Mixture(Population):
    """Walkers of several kinds, each kind with its own two rates.

    The kinds can also be a sample of measured or correlated rates. A sample has no walker faster
    than its fastest, so it misjudges a race of many more walkers than it holds.

    Parameters
    ----------
    gamma_plus, gamma_minus : array_like
        The rates of steps to the right and to the left, one for each kind. Any may be zero.
    weights : array_like, optional
        How common each kind is, on any scale. By default all are equally common.

    Examples
    --------
    >>> two_kinds = Mixture(gamma_plus=[1.9, 16], gamma_minus=[1.9, 1], weights=[99, 1])
    >>> round(two_kinds.first_passage(m=50).fastest(n=1000).median(), 3)
    2.626
    """

    gamma_plus: Floats
    gamma_minus: Floats
    weights: Floats

    def __init__(
        self, gamma_plus: ArrayLike, gamma_minus: ArrayLike, weights: ArrayLike | None = None
    ) -> None:
        right, left = _column("gamma_plus", gamma_plus), _column("gamma_minus", gamma_minus)
        shares = np.ones(right.size) if weights is None else _column("weights", weights)
        for name, column in (("gamma_minus", left), ("weights", shares)):
            if column.size != right.size:
                raise ValueError(
                    f"gamma_plus and {name} must have the same length, one entry for each kind, "
                    f"got {right.size} and {column.size}"
                )
        if not shares.any():
            raise ValueError("weights must have a positive total, got only zeros")
        shares = np.ldexp(shares, -np.frexp(shares.max())[1])  # their sum cannot now overflow
        for name, column in (
            ("gamma_plus", right),
            ("gamma_minus", left),
            ("weights", shares / shares.sum()),
        ):
            column.flags.writeable = False
            object.__setattr__(self, name, column)
        fastest = np.maximum(right, left)[shares > 0].max()
        if fastest == 0:
            raise ValueError("at least one kind must move, but all its rates or its weight are 0")
        within("the largest rate", fastest, 1 / _limits.MAX_UNIT, 1 / _limits.MIN_UNIT)

    def __repr__(self) -> str:
        def show(column: Floats) -> str:
            shown = ", ".join(f"{value:.6g}" for value in column[:_SHOWN])
            return f"[{shown}]" if column.size <= _SHOWN else f"[{shown}, ... {column.size} in all]"

        return (
            f"Mixture(gamma_plus={show(self.gamma_plus)}, gamma_minus={show(self.gamma_minus)}, "
            f"weights={show(self.weights)})"
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mixture) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> bytes:
        return np.abs([self.gamma_plus, self.gamma_minus, self.weights]).tobytes()

    @cached_property
    def _shares_up_to(self) -> Floats:
        total = np.cumsum(self.weights)
        return np.asarray(total / total[-1])

    def _draw(self, rng: np.random.Generator, size: int) -> Draw:
        if np.ptp(self.weights) == 0:
            kind = rng.integers(self.weights.size, size=size, dtype=np.intp)
        else:
            kind = np.searchsorted(self._shares_up_to, rng.random(size), side="right")
        return self.gamma_plus[kind], lambda chosen: self.gamma_minus[kind[chosen]]

    @property
    def _mean_rates(self) -> tuple[float, float]:
        return float(self.weights @ self.gamma_plus), float(self.weights @ self.gamma_minus)

    def _kinds(self, step: float, power: float, floor: float, fine: float | None = None) -> Kinds:
        present = self.weights > 0
        return Kinds(self.gamma_plus[present], self.gamma_minus[present], self.weights[present])


def _column(name: str, values: ArrayLike) -> Floats:
    column = np.atleast_1d(reals(name, values))
    if column.ndim > 1 or not column.size:
        raise ValueError(f"{name} must be a flat list that is not empty, got shape {column.shape}")
    require(name, column, np.isfinite(column) & (column >= 0), "zero or positive and finite")
    return column
