"""Mistakes that a person could really make, each as one edit to one file."""

from dataclasses import dataclass

from booktools import sources


@dataclass(frozen=True)
class Fault:
    """Replace `right` by `wrong`.

    Some lines run even when their result goes unused. Then `matters_if` is a pattern that a
    chapter's text contains if it does use the result.
    """

    name: str
    file: str
    right: str
    wrong: str
    matters_if: str = ""

    def source(self) -> str:
        """Return the file as it is, having made sure that the edit has exactly one place."""
        text = (sources.ROOT / self.file).read_text(encoding="utf-8")
        if text.count(self.right) != 1:
            raise ValueError(f"{self.name}: {self.right!r} must occur once in {self.file}")
        return text

    def planted(self) -> str:
        """Return the file with the fault in it."""
        return self.source().replace(self.right, self.wrong)

    def line(self) -> int:
        """Return the number of the line on which the edit starts."""
        return self.source().partition(self.right)[0].count("\n") + 1


_LAWS = [
    Fault(
        "shapes swapped in first passage",
        "hetlib/_heterogeneous.py",
        "_open_line.heterogeneous(self.alpha_plus, self.alpha_minus",
        "_open_line.heterogeneous(self.alpha_minus, self.alpha_plus",
    ),
    Fault(
        "shapes swapped in the propagator",
        "hetlib/_heterogeneous.py",
        "shapes = (self.alpha_plus, self.alpha_minus)",
        "shapes = (self.alpha_minus, self.alpha_plus)",
    ),
    Fault(
        "beta as a scale in the counting laws",
        "hetlib/_heterogeneous.py",
        "return self.beta\n",
        "return 1 / self.beta\n",
    ),
    Fault(
        "beta off by 3% in first passage",
        "hetlib/_open_line.py",
        "return Walker(beta, m,",
        "return Walker(1.03 * beta, m,",
    ),
    Fault(
        "beta as a scale in the homogeneous twin",
        "hetlib/_heterogeneous.py",
        "Homogeneous(self.alpha_plus / self.beta, self.alpha_minus / self.beta)",
        "Homogeneous(self.alpha_plus * self.beta, self.alpha_minus * self.beta)",
    ),
    Fault(
        "m off by one in homogeneous first passage",
        "hetlib/_homogeneous.py",
        "_open_line.homogeneous(self.gamma_plus, self.gamma_minus, m)",
        "_open_line.homogeneous(self.gamma_plus, self.gamma_minus, m + 1)",
    ),
    Fault("m/n dropped", "hetlib/_population.py", " + np.log(m / np.maximum(n, m))", ""),
    Fault("wrong parity", "hetlib/_population.py", "(n % 2 == k % 2)", "(n % 2 != k % 2)"),
    Fault(
        "one walker too many in a race",
        "hetlib/_arrival.py",
        'k={k})", self._walker, n, k)',
        'k={k})", self._walker, n + 1, k)',
    ),
    Fault(
        "Weibull scale without N",
        "hetlib/_arrival.py",
        "(math.log(n) + walker.log_early)",
        "walker.log_early",
    ),
    Fault(
        "mode of ln t taken for the mode of t",
        "hetlib/_summaries.py",
        "walker.arrivals.slope(u) - 1",
        "walker.arrivals.slope(u)",
    ),
    Fault(
        "variance without its ballistic term",
        "hetlib/_population.py",
        "variance = self._mean_rate * times + self._rate_variance * times**2",
        "variance = self._mean_rate * times",
        matters_if=r"position\([^\n]*\)\.var\(\)",
    ),
    Fault(
        "never-arriving walkers left out of a histogram",
        "hetlib/style.py",
        "inside / (values.size *",
        "inside / (np.isfinite(values).sum() *",
        matters_if=r"= style\.histogram|style\.histogram.*\binf\b",
    ),
]

_SIMULATORS = [
    Fault(
        "beta as a scale in simulated rates",
        "hetlib/_samplers/walk.py",
        "alpha_plus, 1 / self.population.beta",
        "alpha_plus, self.population.beta",
    ),
    Fault(
        "left rates drawn with the right shape",
        "hetlib/_samplers/walk.py",
        "gamma(self.population.alpha_minus,",
        "gamma(self.population.alpha_plus,",
    ),
    Fault(
        "m off by one in the leaping sampler",
        "hetlib/_samplers/leaping.py",
        "standard_gamma(m, t_max.size)",
        "standard_gamma(m + 1, t_max.size)",
    ),
    Fault(
        "m off by one in the plain sampler",
        "hetlib/_samplers/stepwise.py",
        "site[active] == m",
        "site[active] == m + 1",
    ),
    Fault(
        "left and right swapped in paths",
        "hetlib/_samplers/leaping.py",
        "site += right - left",
        "site += left - right",
    ),
    Fault(
        "wall one site too far in the sampler",
        "hetlib/_samplers/leaping.py",
        "size = t_max.size\n    right, left = walk.rates(size)",
        "size, wall = t_max.size, wall - 1\n    right, left = walk.rates(size)",
    ),
    Fault(
        "redraw rate taken for a mean time",
        "hetlib/_samplers/walk.py",
        "exponential(1 / self.redraw_rate, size)",
        "exponential(self.redraw_rate, size)",
    ),
]

_CHAPTERS = []

FAULTS = [*_LAWS, *_SIMULATORS, *_CHAPTERS]
