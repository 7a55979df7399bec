"""Faults in the laws and their plots."""

from audit.catalogue.fault import Fault

FAULTS = [
    Fault(
        "shapes swapped in first passage",
        "hetlib/_populations/heterogeneous.py",
        "open_line.heterogeneous(self.alpha_plus, self.alpha_minus",
        "open_line.heterogeneous(self.alpha_minus, self.alpha_plus",
    ),
    Fault(
        "shapes swapped in the propagator",
        "hetlib/_populations/heterogeneous.py",
        "shapes = (self.alpha_plus, self.alpha_minus)",
        "shapes = (self.alpha_minus, self.alpha_plus)",
    ),
    Fault(
        "beta as a scale in the counting laws",
        "hetlib/_populations/heterogeneous.py",
        "return self.beta\n",
        "return 1 / self.beta\n",
    ),
    Fault(
        "beta off by 3% in first passage",
        "hetlib/_passage/open_line.py",
        "return Walker(beta, m,",
        "return Walker(1.03 * beta, m,",
    ),
    Fault(
        "beta as a scale in the homogeneous twin",
        "hetlib/_populations/population.py",
        "Homogeneous(*self._mean_rates)",
        "Homogeneous(*(rate * self._unit**2 for rate in self._mean_rates))",
    ),
    Fault(
        "m off by one in homogeneous first passage",
        "hetlib/_populations/homogeneous.py",
        "open_line.homogeneous(self.gamma_plus, self.gamma_minus, m)",
        "open_line.homogeneous(self.gamma_plus, self.gamma_minus, m + 1)",
    ),
    Fault(
        "wall one site too far in the law",
        "hetlib/_populations/population.py",
        "_walled_walker(m, m - wall)",
        "_walled_walker(m, m - wall + 1)",
    ),
    Fault(
        "m/n dropped", "hetlib/_populations/population.py", " + np.log(m / np.maximum(n, m))", ""
    ),
    Fault(
        "wrong parity", "hetlib/_populations/population.py", "(n % 2 == k % 2)", "(n % 2 != k % 2)"
    ),
    Fault(
        "one walker too many in a race",
        "hetlib/_laws/arrival.py",
        'k={k})", self._walker, n, k)',
        'k={k})", self._walker, n + 1, k)',
    ),
    Fault(
        "Weibull scale without N",
        "hetlib/_laws/arrival.py",
        "(math.log(n) + walker.log_early)",
        "walker.log_early",
    ),
    Fault(
        "mode of ln t taken for the mode of t",
        "hetlib/_laws/summaries.py",
        "walker.arrivals.slope(u) - 1",
        "walker.arrivals.slope(u)",
    ),
    Fault(
        "variance without its ballistic term",
        "hetlib/_populations/population.py",
        "right - left, self._rate_variances[1])",
        "right - left, 0)",
        matters_if=r"(law|\))\.var\(\)",
    ),
    Fault(
        "independent rates 3% too fast",
        "hetlib/_populations/independent.py",
        "log_unit, result = math.log(self._unit),",
        "log_unit, result = math.log(1.03 * self._unit),",
    ),
    Fault(
        "each kind given another's leftward rate",
        "hetlib/_populations/mixture.py",
        "self.gamma_minus[present],",
        "self.gamma_minus[present][::-1],",
    ),
    Fault(
        "variance of the total rate taken for that of the velocity",
        "hetlib/_populations/population.py",
        "np.array([right + left, right - left])",
        "np.array([right + left, right + left])",
        matters_if=r"together\.position",
    ),
    Fault(
        "an infinite moment taken from a truncated integral",
        "hetlib/_numerics/continuous.py",
        "1e-8)), np.inf)",
        "1e-8)), -np.inf)",
        matters_if=r"(?s)pareto.*fastest_limit",
    ),
    Fault(
        "never-arriving walkers left out of a histogram",
        "hetlib/style.py",
        "inside / (values.size *",
        "inside / (np.isfinite(values).sum() *",
        matters_if=r"(?s)t_max.*style\.histogram\(ax, (het_times|sample)",
    ),
]
