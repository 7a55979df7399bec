"""Every check passes a true claim and fails a false one."""

import contextlib
import io
from decimal import Decimal
from fractions import Fraction
from types import MappingProxyType

import matplotlib.figure
import numpy as np
import pytest
import sympy as sp
from scipy import special, stats

from hetlib import check, style

x, y = sp.symbols("x y", positive=True)
n = sp.Symbol("n", integer=True)
RNG = np.random.default_rng(1)
COUNTS, WAITS = RNG.poisson(4, 100_000), RNG.exponential(1, 100_000)
CENSORED = np.where(WAITS < 1, WAITS, np.inf)


@pytest.mark.parametrize(
    ("function", "true", "false"),
    [
        (check.identity, (sp.gamma(x + 1), x * sp.gamma(x)), (sp.gamma(x + 1), sp.gamma(x))),
        (check.close, (1 + 1e-10, 1), (1 + 1e-8, 1)),
        (check.close, (np.inf, np.inf), (np.nan, np.nan)),
        (check.close, (1e-300, 1e-300), (1e-300, 0)),
        (check.quoted, (17.649, "17.6"), (17.651, "17.6")),
        (check.quoted, (0.5, "50%"), (np.nan, "50%")),
        (check.quoted, (-1667.2, "-1,667"), (1667.2, "-1,667")),
        (check.counts, (COUNTS, stats.poisson(4).pmf), (COUNTS, stats.poisson(4.1).pmf)),
        (check.counts, (COUNTS, stats.poisson(4).pmf), (COUNTS, stats.poisson(40).pmf)),
        (check.counts, (COUNTS, stats.poisson(4).pmf), (COUNTS[COUNTS > 0], stats.poisson(4).pmf)),
        (check.counts, (COUNTS, stats.poisson(4).pmf), (COUNTS, lambda k: k * np.nan)),
        (check.times, (WAITS, stats.expon.cdf), (WAITS * 1.05, stats.expon.cdf)),
        (check.times, (CENSORED, stats.expon.cdf, 1), (WAITS[WAITS < 1], stats.expon.cdf, 1)),
        (check.times, (CENSORED, stats.expon.cdf, 1), (CENSORED, stats.expon.cdf, 2)),
        (check.times, (WAITS, stats.expon.cdf), (WAITS, lambda t: t * np.nan)),
        (check.times, ([np.inf] * 99, np.zeros_like), ([np.inf] * 99, stats.expon.cdf, 1)),
        (check.same_law, (WAITS[::2], WAITS[1::2]), (WAITS[::2], 1.1 * WAITS[1::2])),
        (check.mean, (WAITS, 1), (WAITS, 1.03)),
        (check.mean, (WAITS, 1), (WAITS, np.nan)),
        (check.proportion, (5050, 10_000, 0.5), (5300, 10_000, 0.5)),
        (check.proportion, (0, 100, 0), (50, 100, np.nan)),
        (check.answer, (0.1, check.fingerprint(0.10049)), (0.102, check.fingerprint(0.1))),
        (check.answer, (-2, check.fingerprint(-2.0)), (2, check.fingerprint(-2))),
        (check.answer, (sp.oo, check.fingerprint(np.inf)), (0, check.fingerprint(np.inf))),
        (
            check.answer,
            (x**n / y**n, check.fingerprint((x / y) ** n)),
            ((y / x) ** n, check.fingerprint((x / y) ** n)),
        ),
    ],
)
def test_true_passes_and_false_fails(function, true, false):
    function(*true)
    with pytest.raises(AssertionError):
        function(*false)


def test_rejects_fails_when_the_false_claim_is_accepted():
    with pytest.raises(AssertionError, match="accepted a falsehood"), check.rejects("a falsehood"):
        check.close(1, 1)


@pytest.mark.parametrize(("actual", "expected"), [([], []), ([1, 1], [[1], [1]])])
def test_close_refuses_a_vacuous_comparison(actual, expected):
    with pytest.raises(ValueError, match="shapes"):
        check.close(actual, expected)


def test_evaluate_names_a_missing_symbol():
    with pytest.raises(ValueError, match="lacks y"):
        check.evaluate(x * y, {x: 1})


def test_evaluate_tells_a_symbol_from_the_function_of_that_name():
    gamma, beta = sp.symbols("gamma beta")
    expression = gamma * sp.gamma(x) + beta * sp.beta(x, 2)
    assert check.evaluate(expression, {gamma: 2, beta: 20, x: 4}) == pytest.approx(13)


def test_a_histogram_counts_those_who_never_arrive():
    ax = matplotlib.figure.Figure().subplots()
    area = style.histogram(ax, [0.5, 1.5, 2.5, 9, np.inf], [0, 1, 3])
    assert area == pytest.approx(3 / 5)
    np.testing.assert_allclose(ax.patches[0].get_data().values, [1 / 5, 1 / 5])


def test_an_answer_may_come_in_cases_as_sympy_gives_it():
    alpha, gamma = sp.symbols("alpha gamma", positive=True)
    integrand = gamma ** (alpha - 2) * sp.exp(-gamma) / sp.gamma(alpha)
    code = check.fingerprint(1 / (alpha - 1))
    check.answer(sp.integrate(integrand, (gamma, 0, sp.oo)), code)
    check.answer(sp.Piecewise((1 / (alpha - 1), alpha > 1), (sp.oo, True)), code)
    with pytest.raises(AssertionError, match="not the answer"):
        check.answer(sp.Piecewise((1 / alpha, alpha > 1), (sp.oo, True)), code)


def test_a_variable_of_integration_may_share_a_functions_name():
    gamma = sp.Symbol("gamma", positive=True)
    integral = sp.Integral(sp.gamma(gamma + 1) / sp.gamma(gamma), (gamma, 1, 3))
    assert check.evaluate(integral, {}) == pytest.approx(4)


def test_a_claim_prints_one_line_with_the_values(capsys):
    with check.claim("A coin"):
        check.close(1, 1)
        check.close(0.5, 0.501, rtol=0.01, what="the formula and the sum")
        check.proportion(5050, 10_000, 0.5, what="tosses")
        with check.rejects("a bent coin"):
            check.close(2, 2, what="what passes inside a rejection")
            check.proportion(5050, 10_000, 0.6)
    assert capsys.readouterr().out == (
        "✓ A coin: the formula and the sum give 0.5 and 0.501; 10,000 tosses give "
        "0.505 ± 0.005, against 0.500; the test rejects a bent coin.\n"
    )


def test_a_claim_shows_the_worst_of_many_values(capsys):
    check.close([1, 2, 3, 4], [1, 2.1, 3, 4.01], rtol=0.1, what="these")
    assert "furthest apart at 2 and 2.1" in capsys.readouterr().out


def test_a_false_claim_prints_no_tick(capsys):
    with pytest.raises(AssertionError) as caught, check.claim("Nonsense"):
        check.close(1, 1, what="these")
        check.close(1, 2)
    assert "Nonsense" in caught.value.__notes__[0]
    check.close(1, 1)
    assert capsys.readouterr().out == "The values agree to a relative 1e-09.\n"


@pytest.mark.parametrize("block", [check.claim, check.quietly])
@pytest.mark.parametrize(
    ("fail", "cause"),
    [
        (lambda: check.close(1, 2), "Not equal"),
        (lambda: check.quoted(1, "2"), "the text says 2"),
        (lambda: check.answer(1, check.fingerprint(2)), "1 is not the answer"),
    ],
)
def test_a_failure_has_its_subject_in_the_message(block, fail, cause):
    with pytest.raises(AssertionError) as caught, block("Nonsense"):
        fail()
    assert str(caught.value).startswith("Nonsense: ")
    assert cause in str(caught.value)


def test_quiet_checks_say_nothing(capsys):
    with check.quietly("Housekeeping"):
        check.close(1, 1)
        check.identity(x, x, what="these")
        with check.rejects("a falsehood"):
            check.close(1, 2)
        with check.claim("A claim within"):
            check.close(1, 1, what="these")
    assert capsys.readouterr().out == ""
    check.close(1, 1)
    assert capsys.readouterr().out == "The values agree to a relative 1e-09.\n"


def test_quiet_checks_add_nothing_to_a_claim_but_can_fail_it(capsys):
    with check.claim("Outer"):
        check.quoted(0.5, "0.5")
        with check.quietly("Inner"):
            check.quoted(2, "2")
            check.close(1, 1, what="these")
    with (
        pytest.raises(AssertionError, match=r"^Outer: Inner: the text says 3"),
        check.claim("Outer"),
        check.quietly("Inner"),
    ):
        check.quoted(2, "3")
    assert capsys.readouterr().out == "✓ Outer: computed afresh as 0.5.\n"


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_narrow_output_gets_plain_text(encoding):
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding, newline="")) as output:
        check.close(-1, -1, what="Pólya’s β and mine")
        with check.claim("A coin"):
            check.proportion(5050, 10_000, 0.5, what="tosses")
    output.seek(0)
    assert output.read().splitlines() == [
        r"OK Polya's \N{GREEK SMALL LETTER BETA} and mine both give -1.",
        "OK A coin: 10,000 tosses give 0.505 +/- 0.005, against 0.500.",
    ]


def test_an_identity_is_written_in_the_books_notation(capsys):
    check.identity(sp.rf(x, y), sp.gamma(x + y) / sp.gamma(x), what="these")
    assert capsys.readouterr().out == "✓ these both equal $\\left(x\\right)_{y}$.\n"


def test_a_claim_must_say_something():
    with pytest.raises(ValueError, match="pass what="), check.claim("Silence"):
        check.close(1, 1)


@pytest.mark.parametrize(
    "values", [{"M": 2.5}, {"M": 0}, {"BETA": -1}, {"BETA": np.nan}, {"BETA": "1"}, {"WALL": 2}]
)
def test_an_impossible_parameter_is_named(values):
    with pytest.raises((TypeError, ValueError), match=next(iter(values))) as caught:
        check.parameters(values)
    assert caught.value._render_traceback_() == [str(caught.value)]


@pytest.mark.parametrize(
    "kind", [Fraction, Decimal, sp.Rational, sp.Float, np.float32, np.float64, np.longdouble, float]
)
def test_parameters_become_plain_numbers(kind):
    values = {"BETA": kind("0.75"), "M": kind("12"), "WALL": kind("-3"), "SEED": kind("7")}
    values |= {"KAPPA": np.int8(100), "ALPHA_PLUS": sp.sqrt(4), "other": Fraction(1, 3)}
    check.parameters(values)
    assert list(map(repr, values.values())) == [
        "0.75",
        "12",
        "-3",
        "7",
        "100",
        "2",
        "Fraction(1, 3)",
    ]


@pytest.mark.parametrize("seed", [None, [1, 2], 2**70 + 1, 10**400])
def test_a_seed_keeps_its_value(seed):
    values = {"SEED": seed}
    check.parameters(values)
    assert values == {"SEED": seed}


def test_parameters_that_cannot_be_changed_are_still_checked(capsys):
    check.parameters(MappingProxyType({"M": 80}))
    assert "M = 80 is outside" in capsys.readouterr().out


@pytest.mark.parametrize("ratio", [Fraction, sp.Rational])
@pytest.mark.parametrize(
    "call",
    [
        lambda q: check.close([q(1, 2), 1], [q(33, 64), 1], rtol=q(1, 16)),
        lambda q: check.close(q(1, 64), 0, atol=q(1, 32)),
        lambda q: check.close(check.evaluate(x**2, {x: q(1, 2)}), q(1, 4)),
        lambda q: check.identity(q(1, 2), sp.sin(sp.pi / 6)),
        lambda q: check.quoted(q(1, 8), "12.5%"),
        lambda q: check.answer(q(1, 4), check.fingerprint(0.25)),
        lambda q: check.mean(WAITS / 2, q(1, 2), what="waits"),
        lambda q: check.proportion(q(260, 1), q(1000, 1), q(1, 4), what="tosses"),
        lambda q: check.times(CENSORED, stats.expon.cdf, t_max=q(1, 2)),
        lambda q: check.counts([q(k % 4, 1) for k in range(800)], lambda k: [q(1, 4)] * len(k)),
        lambda q: check.same_law([q(k, 8) for k in range(50)], np.arange(50) / 8),
    ],
)
def test_an_exact_number_is_checked_as_its_float_is(capsys, call, ratio):
    call(lambda top, bottom: top / bottom)
    expected = capsys.readouterr().out
    call(ratio)
    assert capsys.readouterr().out == expected


@pytest.mark.parametrize("ratio", [Fraction, sp.Rational])
def test_parameters_may_be_exact_numbers(capsys, ratio):
    check.parameters({"BETA": ratio(4, 5), "M": ratio(24, 2), "WALL": ratio(-3, 1)})
    assert capsys.readouterr().out == ""
    check.parameters({"BETA": ratio(1, 200)})
    assert "BETA = 1/200 is outside the range" in capsys.readouterr().out
    for m in (ratio(5, 2), 12.5, np.inf, True):
        with pytest.raises(TypeError, match="M must be a whole number"):
            check.parameters({"M": m})


@pytest.mark.parametrize(
    ("function", "known"),
    [
        (lambda x: sp.betainc_regularized(2.5, 3, 0, x), stats.beta(2.5, 3).cdf),
        (lambda x: sp.lowergamma(2.5, x) / sp.gamma(2.5), stats.gamma(2.5).cdf),
        (lambda x: sp.uppergamma(2.5, x) / sp.gamma(2.5), stats.gamma(2.5).sf),
        (lambda x: sp.beta(x, 3), lambda x: special.beta(x, 3)),
        (lambda x: sp.rf(x, 2.5), lambda x: special.poch(x, 2.5)),
        (lambda x: sp.binomial(x, 0.25), lambda x: special.binom(x, 0.25)),
        (lambda x: sp.besseli(2, x), lambda x: special.iv(2, x)),
        (lambda x: sp.hyper([1.5, 2], [4], x), lambda x: special.hyp2f1(1.5, 2, 4, x)),
        (sp.digamma, special.digamma),
        (sp.erfc, special.erfc),
    ],
)
def test_special_functions_are_evaluated_as_scipy_does(function, known):
    x = sp.Symbol("x", positive=True)
    assert check.evaluate(function(x), {x: 0.6}) == pytest.approx(known(0.6), rel=1e-12)
