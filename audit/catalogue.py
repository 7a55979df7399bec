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
    Fault(
        "wall one site too far in the law",
        "hetlib/_population.py",
        "_walled_walker(m, m - wall)",
        "_walled_walker(m, m - wall + 1)",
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
        matters_if=r"(law|\))\.var\(\)",
    ),
    Fault(
        "never-arriving walkers left out of a histogram",
        "hetlib/style.py",
        "inside / (values.size *",
        "inside / (np.isfinite(values).sum() *",
        matters_if=r"(?s)t_max.*style\.histogram\(ax, (het_times|sample)",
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

_FITS = [
    Fault(
        "step length multiplied instead of divided",
        "hetlib/_fit/tracks.py",
        "positions[rows] / step\n",
        "positions[rows] * step\n",
    ),
    Fault(
        "chance left in the spread of velocities",
        "hetlib/_fit/moments.py",
        " - wobble.values @ terms\n",
        "\n",
    ),
]


def _in_chapter(stem: str, name: str, right: str, wrong: str) -> Fault:
    return Fault(f"chapter {stem[:2]}, {name}", f"chapters/{stem}.md", right, wrong)


_CHAPTERS = [
    _in_chapter(*entry)
    for entry in (
        ("01-one-walker", "gain from the wrong side", "h * p(k - 1, t)", "h * p(k + 1, t)"),
        ("02-population", "Jacobian dropped", "old_density * jacobian", "old_density"),
        ("02-population", "beta as a scale", "ALPHA_MINUS, 1 / BETA", "ALPHA_MINUS, BETA"),
        ("03-space", "shapes swapped", "xi = q ** (alpha_p - 1) * (1 - q) ** (alpha_m - 1)",
         "xi = q ** (alpha_m - 1) * (1 - q) ** (alpha_p - 1)"),
        ("04-time", "one jump too many", "so_far + len(columns)", "so_far + len(columns) + 1"),
        ("05-variance", "difference reversed", "delta: ALPHA_PLUS - ALPHA_MINUS",
         "delta: ALPHA_MINUS - ALPHA_PLUS"),
        ("06-first-passage", "m/n dropped", "ballot = share * orders", "ballot = orders"),
        ("07-survival", "wrong parity", "steps = M + 2 * lefts", "steps = M + 1 + 2 * lefts"),
        ("08-fastest", "wrong shape", "front = sp.rf(alpha_p, m)", "front = sp.rf(alpha_m, m)"),
        ("09-asymptotics", "m off by one", "t) / sp.gamma(m)", "t) / sp.gamma(m + 1)"),
        ("10-replication", "m/n dropped", "phi = m / n * P_bar", "phi = P_bar"),
        ("11-when-it-helps", "beta as a scale", "(alpha_p / beta) ** m", "(alpha_p * beta) ** m"),
        ("12-walls", "wall one site nearer", "gains[-wall:]", "gains[-wall - 1 : -1]"),
        ("13-changing-rates", "pairs counted once", "from_rates = 2 * ", "from_rates = "),
        ("14-data", "chance left in the spread", "luck = growth / span + ", "luck = "),
    )
]  # fmt: skip

FAULTS = [*_LAWS, *_SIMULATORS, *_FITS, *_CHAPTERS]
