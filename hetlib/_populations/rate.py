"""The law of one rate, as a user gives it: a fixed number or a continuous SciPy distribution."""

import math
import numbers
import reprlib
from collections.abc import Callable
from typing import Any

import numpy as np

from hetlib._arguments import positive
from hetlib._laws.one_walker import LOG_ZERO
from hetlib._numerics import quadrature
from hetlib._numerics.continuous import Continuous
from hetlib._types import Floats, Indices

_LOST_MASS = 1e-7

# From (log rate, log weight, row) to the logarithm of the weight times the function to average.
Weighted = Callable[[Floats, Floats, Indices], Floats]


class Fixed:
    """A rate that is the same for every walker."""

    def __init__(self, value: float) -> None:
        self.given = self.key = self.low = self.high = self.median = self.mean = value
        self.variance, self.spread, self.description = 0.0, 0.0, repr(value)
        self._log = math.log(value) if value else LOG_ZERO

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Return the rates of new walkers."""
        return np.full(size, self.mean)

    def nodes(self, step: float, power: float, floor: float) -> tuple[Floats, Floats]:
        """Return nodes and weights for averaging."""
        return np.array([self.mean]), np.ones(1)

    def log_moments(self, powers: Floats) -> Floats:
        """Return log E[rate^power]."""
        return powers * self._log

    def log_average(self, log_f: Weighted, rows: int, *hints: Any) -> Floats:
        """Return log E[f(log rate, row)] for each row."""
        return log_f(np.full((rows, 1), self._log), np.zeros((rows, 1)), np.arange(rows)[:, None])[
            :, 0
        ]


class Spread:
    """A rate that has a density. It offers the same methods as `Fixed`."""

    def __init__(self, name: str, given: Any) -> None:
        self.given, self.key, self.description = given, *_identify(given)
        support = np.array(given.support(), dtype=np.float64)
        if support.shape != (2,):
            raise ValueError(f"{name} must be one distribution, got an array: {self.description}")
        self.low, self.high = map(float, support)
        if not self.low < self.high:
            raise ValueError(f"{name} has parameters that are NaN or invalid: {self.description}")
        if self.low < 0:
            raise ValueError(
                f"{name} must have no negative values in its support, but that of "
                f"{self.description} starts at {self.low:g}; truncate it at 0"
            )
        self.median = positive(f"the median of {name}", float(given.median()))
        try:
            self._law = Continuous(given.logpdf, self.low, self.high, self.median)
            with np.errstate(over="ignore"):
                mass, mean, square = np.exp(self.log_moments(np.arange(3.0)))
        except (ValueError, ArithmeticError) as error:
            raise ValueError(f"{name}={self.description} cannot be used: {error}") from None
        if not abs(mass - 1) < _LOST_MASS:
            raise ValueError(
                f"the density of {name}={self.description} cannot be integrated accurately: "
                f"its total came to {mass:.9g}; give a sample of it to Mixture"
            )
        # SciPy's moments are often exact, but some are finite where the integral diverges.
        self.mean, self.variance = (
            float(mean),
            math.inf if mean == math.inf else float(square - mean**2),
        )
        if mean < math.inf and math.isclose(given.mean(), mean, rel_tol=1e-7):
            self.mean = float(given.mean())
        if square < math.inf:
            variance = float(given.var() if hasattr(given, "var") else given.variance())
            if math.isclose(variance + self.mean**2, square, rel_tol=1e-7):
                self.variance = variance
        self.spread = float(np.fmin(self.variance / self.median**2, 1))

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Return the rates of new walkers, from SciPy's own sampler."""
        if hasattr(self.given, "rvs"):
            return np.asarray(self.given.rvs(size=size, random_state=rng), dtype=np.float64)
        return np.asarray(self.given.sample(size, rng=rng), dtype=np.float64)

    def nodes(self, step: float, power: float, floor: float) -> tuple[Floats, Floats]:
        """Return nodes and weights for averaging."""
        return self._law.nodes(step, power, floor)

    def log_moments(self, powers: Floats) -> Floats:
        """Return log E[rate^power]: inf where it diverges, and NaN where that is not known."""
        return self._law.log_moments(powers)

    def log_average(
        self,
        log_f: Weighted,
        rows: int,
        crest: Floats | None = None,
        groups: Indices | None = None,
        tolerance: float = 1e-8,
    ) -> Floats:
        """Return log E[f(log rate, row)] for each row. `crest` holds log rates to break at."""
        law = self._law
        breaks = np.tile(law.breaks, (rows, 1))
        if crest is not None:
            breaks = np.sort(np.c_[breaks, np.clip(law.stretch(crest), *law.breaks[[0, -1]])])
        return quadrature.log_integrals(
            lambda v, row: log_f(law.log_value(v), law.log_density(v), row),
            breaks,
            tolerance if crest is None else None,
            groups,
        )


def rate(name: str, given: Any) -> Fixed | Spread:
    """Return the law that an argument stands for, or say what is wrong with it."""
    if isinstance(given, numbers.Real) or (isinstance(given, np.ndarray) and given.ndim == 0):
        return Fixed(positive(name, given, or_zero=True))
    from scipy import stats  # slow to import, and already loaded by whoever has a distribution

    family = getattr(given, "dist", given)
    if isinstance(family, stats.rv_discrete) or "Discrete" in str(type(given).__mro__):
        raise TypeError(f"{name} must be a continuous distribution; for a discrete one use Mixture")
    if isinstance(given, stats.rv_continuous) and not isinstance(given, stats.rv_histogram):
        raise TypeError(
            f"{name} must be a frozen distribution, with its parameters given: "
            f"write {given.name}({given.shapes or ''}), not {given.name}"
        )
    if isinstance(given, type) or not all(
        hasattr(given, a) for a in ("logpdf", "support", "median")
    ):
        raise TypeError(
            f"{name} must be a number or a frozen continuous SciPy distribution, got "
            f"{reprlib.repr(given)}; for a list of rates use Mixture"
        )
    return Spread(name, given)


def _identify(given: Any) -> tuple[object, str]:
    """Return something to compare distributions by, and a description."""
    from scipy import stats

    family = getattr(given, "dist", given)
    is_standard: bool = type(getattr(stats, getattr(family, "name", ""), None)) is type(family)
    if family is given or not is_standard:
        return given, type(family).__name__ + "(...)" if hasattr(given, "rvs") else str(given)
    names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
    values = {"loc": 0, "scale": 1, **dict(zip(names, given.args, strict=False)), **given.kwds}
    written = [*map(str, given.args), *(f"{key}={value}" for key, value in given.kwds.items())]
    return (family.name, *(values[key] for key in names)), f"{family.name}({', '.join(written)})"
