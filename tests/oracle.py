"""The laws in mpmath, from the textbook formulas. No code is shared with hetlib."""

import functools
import math

import mpmath as mp

import hetlib

PATIENT = {"maxterms": 10**6, "maxprec": 10**5}


def digits(count):
    def decorate(function):
        @functools.wraps(function)
        def precise(*arguments):
            with mp.workdps(count):
                return function(*arguments)

        return precise

    return decorate


def is_mixed(population):
    return isinstance(population, hetlib.Heterogeneous)


def pair(population):
    """The shapes or the rates, right then left."""
    if is_mixed(population):
        return mp.mpf(population.alpha_plus), mp.mpf(population.alpha_minus)
    return mp.mpf(population.gamma_plus), mp.mpf(population.gamma_minus)


def unit(population):
    return population.beta if is_mixed(population) else 1 / float(sum(pair(population)))


@digits(50)
def position(population, k, t):
    toward, away = pair(population)[:: 1 if k >= 0 else -1]
    k, t = abs(k), mp.mpf(t)
    if not is_mixed(population):
        bessel = mp.besseli(k, 2 * t * mp.sqrt(toward * away), **PATIENT)
        return mp.exp(-(toward + away) * t) * mp.sqrt(toward / away) ** k * bessel
    x = t / (population.beta + t)
    series = mp.hyp2f1(toward + k, away, k + 1, x**2, **PATIENT)
    return (1 - x) ** (toward + away) * x**k * mp.rf(toward, k) / mp.factorial(k) * series


@digits(60)
def position_after(population, k, n):
    plus, minus = pair(population)
    right, left = (n + k) // 2, (n - k) // 2
    if is_mixed(population):
        return mp.binomial(n, right) * mp.beta(plus + right, minus + left) / mp.beta(plus, minus)
    return mp.binomial(n, right) * plus**right * minus**left / (plus + minus) ** n


@digits(60)
def jumps(population, n, t):
    total, t = sum(pair(population)), mp.mpf(t)
    if is_mixed(population):
        x = t / (population.beta + t)
        return mp.rf(total, n) / mp.factorial(n) * x**n * (1 - x) ** total
    return (total * t) ** n * mp.exp(-total * t) / mp.factorial(n)


@digits(40)
def cdf(population, m, t):
    """Sum over n: the chance of n jumps by t, times that of arriving within n steps."""
    plus, minus = pair(population)
    mixed, t = is_mixed(population), mp.mpf(t)
    x = t / (population.beta + t) if mixed else None
    step_law, jump_law = position_after(population, m, m), jumps(population, m, t)
    n, arrived, total = m, step_law, mp.mpf(0)
    while True:
        term = jump_law * arrived
        total += term
        growth = (x * (plus + minus + n) if mixed else (plus + minus) * t) / (n + 1)
        if growth < 1 and jump_law < total * 1e-25 * (1 - growth):
            return total
        jump_law, n = jump_law * growth, n + 1
        if (n - m) % 2 == 0:
            right, left = (n + m) // 2, (n - m) // 2
            step_law *= mp.mpf((n - 1) * (n - 2)) / (right * left)
            if mixed:
                step_law *= (plus + right - 1) * (minus + left - 1)
                step_law /= (plus + minus + n - 1) * (plus + minus + n - 2)
            else:
                step_law *= plus * minus / (plus + minus) ** 2
            arrived += step_law


@digits(25)
def hit_and_miss(population, m):
    """Average the gambler's-ruin formula over s = log(gamma_minus/gamma_plus)."""
    plus, minus = pair(population)

    def integral(shape, other, weight):
        def log_f(s):
            return mp.log(weight(s)) + other * s - (shape + other) * mp.log1p(mp.exp(s))

        grid = [mp.mpf(2) ** (i / 2) for i in range(-50, 28)]
        logs = [log_f(s) for s in grid]
        top = max(logs)
        kept = [i for i, value in enumerate(logs) if value > top - 45]
        points = grid[max(kept[0] - 1, 0) : kept[-1] + 2]
        points = [0, *points] if kept[0] == 0 else points
        area = mp.quad(lambda s: mp.exp(log_f(s) - top), points, method="gauss-legendre")
        return area * mp.exp(top) / mp.beta(plus, minus)

    right_biased = integral(minus, plus, lambda s: 1)
    lucky = integral(plus, minus, lambda s: mp.exp(-m * s))
    return right_biased + lucky, integral(plus, minus, lambda s: -mp.expm1(-m * s))


@digits(160)
def kth(n, k, arrived):
    """Return P(at least k of n have arrived), the rest, and the factor on the density."""
    n, waiting = mp.mpf(n), 1 - arrived
    at_k = mp.binomial(n, k) * arrived**k * mp.exp((n - k) * mp.log1p(-arrived))
    upward = n * arrived < k
    term, j, total = at_k, k, at_k if upward else 0
    while (j < n if upward else j > 0) and term > total * 1e-30:
        if upward:
            term, j = term * (n - j) / (j + 1) * arrived / waiting, j + 1
        else:
            term, j = term * j / (n - j + 1) * waiting / arrived, j - 1
        total += term
    tails = (total, 1 - total) if upward else (1 - total, total)
    return *tails, k * at_k / arrived


def assert_log_close(actual, exact, tolerance=1e-9):
    """The promised accuracy: absolute in the logarithm, and relative past 1e3 in size."""
    with mp.workdps(30):
        expected = float(mp.log(exact))
    assert math.isfinite(actual)
    assert abs(actual - expected) <= tolerance * (abs(expected) if abs(expected) > 1e3 else 1)
