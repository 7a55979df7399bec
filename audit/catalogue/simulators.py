"""Faults in the simulators, and in the law with redrawn rates."""

from audit.catalogue.fault import Fault

FAULTS = [
    Fault(
        "beta as a scale in simulated rates",
        "hetlib/_populations/heterogeneous.py",
        "gamma(self.alpha_plus, 1 / self.beta",
        "gamma(self.alpha_plus, self.beta",
    ),
    Fault(
        "left rates drawn with the right shape",
        "hetlib/_populations/heterogeneous.py",
        "rng.gamma(self.alpha_minus,",
        "rng.gamma(self.alpha_plus,",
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
    Fault(
        "redraw rate doubled in the exact law",
        "hetlib/_passage/redraw/law.py",
        "redraw_rate * unit",
        "2 * redraw_rate * unit",
    ),
    Fault(
        "m off by one in the law with redraws",
        "hetlib/_passage/redraw/law.py",
        "RedrawnPassage(name, Race(Curves(population, m,",
        "RedrawnPassage(name, Race(Curves(population, m + 1,",
    ),
    Fault(
        "left and right swapped in the law with redraws",
        "hetlib/_passage/redraw/transform.py",
        "plus, minus, weight = (",
        "minus, plus, weight = (",
        matters_if="ALPHA_MINUS",
    ),
]
