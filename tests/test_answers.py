"""What a student is told about an answer: a right one passes, and a wrong one gets a true hint."""

import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
import sympy as sp
from nbclient import NotebookClient
from scipy import stats

import hetlib
from hetlib import check, symbols
from hetlib.check import _codes, _second_look
from hetlib.symbols import N, alpha, alpha_m, alpha_p, beta, gamma, gamma_m, gamma_p, k, n, q, t

x, j = sp.Symbol("x"), sp.Symbol("j", integer=True)
BOOK = {
    name: sp.Symbol(name, positive=True)
    for name in ["x", "s", "a", "h_1", "H", "V", "Delta", "kappa", "sigma"]
}
BOOK |= {name: y for name, y in vars(symbols).items() if isinstance(y, sp.Symbol)}
BOOK["delta"] = delta = sp.Symbol("delta", real=True)
PLAIN = {name: sp.Symbol(name) for name in BOOK}

LINES = Path(__file__).with_name("released_answers.txt").read_text("utf-8").splitlines()[1:]
RELEASED = dict(line.split(" ", 1) for line in LINES)
NUMBERS = {code: float(text) for code, text in RELEASED.items() if text.replace(".", "").isdigit()}
FORMULAS = {code: text for code, text in RELEASED.items() if code not in NUMBERS}
THIRD, SHARE = check.fingerprint(1 / 3), "1c32da8e"  # the second is t / (beta + t)


def typed(text, names):
    return sp.parse_expr(text, {**names, "Gamma": sp.gamma, "Beta": sp.beta})


def reply(value, code):
    try:
        check.answer(value, code)
    except AssertionError as error:
        (line,) = error._render_traceback_()
        assert line == str(error) and "\n" not in line and "Correct" not in line
        return line
    return "right"


@pytest.mark.parametrize(("code", "number"), NUMBERS.items())
def test_a_released_number_and_its_near_misses(code, number):
    assert check.fingerprint(number) == code
    assert reply(float(f"{number:.3g}"), code) == "right"
    for factor in (0.95, 0.98, 0.989, 1.011, 1.02, 1.05):
        assert "It is close" in reply(factor * number, code)
    for factor in (0, 0.5, 0.93, 1.07, 10, -2):
        assert "Have another look" in reply(factor * number, code)
    assert "wrong sign" in reply(-number, code)
    assert ("percentage" in reply(100 * number, code)) == (number <= 1)
    assert "with no t in it" in reply(number + t / 1e9, code)


@pytest.mark.parametrize(("code", "text"), FORMULAS.items())
def test_a_released_formula_in_the_books_symbols_and_in_plain_ones(code, text):
    assert check.fingerprint(typed(text, BOOK)) == code
    for names in (BOOK, PLAIN):
        formula = typed(text, names)
        for form in (formula, sp.expand(formula), sp.together(formula), formula.evalf()):
            assert reply(form, code) == "right"
        assert "wrong sign" in reply(-formula, code)
        assert "upside down" in reply(1 / formula, code)
    assert "ask for a formula" in reply(0.5, code)


@pytest.mark.parametrize(("code", "text"), FORMULAS.items())
def test_the_near_misses_of_a_released_formula_are_wrong(code, text):
    formula = typed(text, PLAIN)
    misses = [2 * formula, 1.001 * formula, formula + 1, formula**2]
    for symbol in formula.free_symbols:
        others = {symbol + 1, 2 * symbol, 3, *(PLAIN[name] for name in ("alpha", "t", "m", "q"))}
        misses += [formula.subs(symbol, other) for other in others - {symbol}]
    for miss in misses:
        line = reply(miss, code)
        assert not any(word in line for word in ("right", "sign", "upside", "close", "percent"))


def test_the_table_of_second_codes():
    table = {}
    for code, text in FORMULAS.items():
        formula = typed(text, BOOK)
        point = {y: _codes.stand_in(y.name, y.is_integer) for y in formula.free_symbols}
        if moved := {y: _second_look.POINT[y.name] for y in point if y.name in _second_look.POINT}:
            table[code] = next(_codes.codes(float(formula.subs(point | moved)), True, reach=0))
    assert table == _second_look.CODES


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("00b96134", "(-gamma_p / gamma_m) ** k"),
        ("00b96134", "(gamma_p / gamma_m) ** 6"),
        ("8dc2076b", "Abs(gamma_p - gamma_m) / sqrt(t * (gamma_p + gamma_m) ** 3)"),
        ("7569d08b", "beta / (n * alpha_p - 1)"),
        ("53586358", "(n + 4) / (n * (n + 1))"),
        ("7bc7314e", "beta * N / (alpha - 1)"),
    ],
)
def test_a_formula_that_is_right_at_one_point_is_wrong(code, text):
    assert check.fingerprint(typed(text, BOOK)) == code
    for names in (BOOK, PLAIN):
        assert "is not the answer" in reply(typed(text, names), code)
        assert "wrong sign" not in reply(-typed(text, names), code)


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("00b96134", "(q / (1 - q)) ** k"),
        ("00b96134", "exp(k * (log(gamma_p) - log(gamma_m)))"),
        ("8dc2076b", "(2 * q - 1) / sqrt(gamma * t)"),
        ("33ddf279", "x ** Abs(k) * (1 - x) / (1 + x)"),
        ("cd2e094c", "1 / (alpha + 1)"),
        ("b8b29cd7", "4 * n * alpha_p * alpha_m * (alpha + n) / (alpha**2 * (alpha + 1))"),
        ("53586358", "m * factorial(n - 1) / factorial(n + 1)"),
        ("7569d08b", "beta * Gamma(N * alpha_p - 1) / Gamma(N * alpha_p)"),
        ("7569d08b", "Integral((beta / (beta + t)) ** (N * alpha_p), (t, 0, oo))"),
        ("86cbf5cf", "Sum(6 * binomial(2*r, r) * Beta(r + 2, r + 2) / (2*r - 1), (r, 1, oo))"),
        ("df487a5f", "(alpha + m) / (beta * (m + 1))"),
    ],
)
def test_a_released_formula_as_a_student_might_derive_it(code, text):
    for names in (BOOK, PLAIN):
        assert reply(typed(text, names), code) == "right"


@pytest.mark.parametrize(
    "value",
    [
        (t + 1) / (3 * t + 3),
        sp.gamma(x + 1) / sp.gamma(x) / (3 * x),
        Fraction(1, 3),
        Decimal("0.333"),
        1 / 3 + 1e-17j,
        (1 / 3,),
        np.array([[1 / 3]]),
        pd.DataFrame([[1 / 3]]),
        sp.Matrix([1 / 3]),
        sp.solve(3 * x - 1, dict=True),
        sp.solveset(3 * x - 1),
        sp.Eq(x, sp.Rational(1, 3)),
        sp.Sum(4**-j, (j, 1, sp.oo)),
        sp.Integral(x**2, (x, 0, 1)),
        sp.Limit(x / (3 * x + 1), x, sp.oo),
    ],
    ids=str,
)
def test_a_third_in_any_form(capsys, value):
    check.answer(value, THIRD)
    assert capsys.readouterr().out == "Correct.\n"
    assert "It is close" in reply(value, check.fingerprint(0.34))


@pytest.mark.parametrize(
    ("value", "meant"),
    [
        (sp.Sum((t / (beta + t)) ** 2 * (beta / (beta + t)) ** j, (j, 0, sp.oo)), t / (beta + t)),
        (sp.Sum(j, (j, 1, n)), n * (n + 1) / 2),
        (sp.Integral(beta / (beta + x) ** 2, (x, 0, t)), t / (beta + t)),
        (sp.Derivative(t * sp.log(beta + t), beta), t / (beta + t)),
        ((t + sp.I) * (t - sp.I), t**2 + 1),
        (sp.Poly(t**2 + 1), t**2 + 1),
        (sp.Symbol("t") + t, 2 * t),
        (sp.Symbol("t", integer=True) * sp.Symbol("N"), t * N),
        (
            sp.Symbol(r"\alpha_{+}") / sp.Symbol("β") + sp.Symbol("alpha_minus"),
            alpha_p / beta + alpha_m,
        ),
        (sp.Symbol("h1"), BOOK["h_1"]),
        (sp.Symbol("alpha_p") * sp.Symbol("N"), sp.Symbol("alpha_p") * sp.Symbol("N")),
        (1 / (alpha + 1), 1 / (alpha_p + alpha_m + 1)),
        (4 * alpha_p * alpha_m, alpha**2 - delta**2),
        ((q / (1 - q)) ** k * gamma, (gamma_p / gamma_m) ** k * (gamma_p + gamma_m)),
        (0.667 * t**0.3333, 2 * t ** sp.Rational(1, 3) / 3),
    ],
    ids=str,
)
def test_a_formula_in_any_form(value, meant):
    assert reply(value, check.fingerprint(meant)) == "right"
    assert reply(value, check.fingerprint(meant * 1001 / 1000)) != "right"


@pytest.mark.parametrize(
    ("value", "code", "hint"),
    [
        (np.nan, THIRD, "division by zero"),
        (sp.oo, THIRD, "another look"),
        (sp.Sum(1 / j, (j, 1, sp.oo)), THIRD, "another look"),
        (sp.Rational(1, 3) + sp.exp(-1000 / t), THIRD, "with no t in it"),
        (abs(x) / x / 3, THIRD, "with no x in it"),
        (t / (beta + alpha_p), SHARE, "symbols: alpha_p, beta and t"),
        (0.33 * t, check.fingerprint(t / 3), "write that constant exactly"),
        (0.334 * t, check.fingerprint(t / 3), "write that constant exactly"),
        (1.5 - 0.347 / N, "9acbbf20", "write that constant exactly"),
        (sp.Float("1e-320") * t, SHARE, "not the answer"),
        (sp.Piecewise((sp.oo, t > 1), (t / (beta + t), True)), SHARE, "first case"),
        (1 / 3, 0.333, "code in quotation marks"),
    ],
    ids=str,
)
def test_a_wrong_answer_gets_its_hint(value, code, hint):
    assert hint in reply(value, code)


@pytest.mark.parametrize(
    ("value", "hint"),
    [
        ("1/3", "This is text"),
        (None, "This is None"),
        ((1 / 3, 1e-9), "holds 2 values"),
        (np.full((2, 2), 1 / 3), "holds 4 values"),
        ([], "holds 0 values"),
        ([5], "5 is not the answer"),
        (stats.norm(1 / 3), "a whole law"),
        (hetlib.Homogeneous(1, 2).position(1), "a whole law"),
        (stats.norm(1 / 3).mean, "a function"),
        (sp.Eq(3 * x, 1), "an equation"),
        (sp.Eq(x, x**2 + 1), "an equation"),
        (True, "a comparison"),
        (x ^ t, "written with **"),
        (1 / 3 + 1j, "complex"),
        (sp.sqrt(t - 5), "complex"),
        (sp.zoo, "division by zero"),
        (sp.Function("f")(t), "cannot find a value"),
        (sp.Interval(0, 1), "not this Interval"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_real_number_is_wrong_and_a_type_error(value, hint):
    assert hint in reply(value, THIRD)
    with pytest.raises(TypeError):
        check.answer(value, THIRD)


def test_a_right_integral_that_diverges_where_it_is_judged_is_not_called_wrong():
    mean = sp.Integral(n * (beta / (beta + t)) ** alpha, (t, 0, sp.oo))  # finite for alpha > 1
    assert reply(mean, "7bc7314e").startswith("This cannot be judged as it stands. Work out")
    assert reply(mean.doit(), "7bc7314e") == "right"


def test_a_caret_between_whole_numbers_is_noticed():
    with pytest.raises(AssertionError, match=r"^1 is not the answer. In Python a power"):
        check.answer(2 ^ 3, check.fingerprint(8))


@pytest.mark.parametrize("slip", ["gamma_p = 3", "gamma_p, gamma_m, k = 3, 1, np.arange(4)"])
def test_an_overwritten_symbol_is_named_and_the_cure_works(capsys, slip):
    notebook = {"sp": sp, "np": np, "check": check, "gamma_p": gamma_p, "gamma_m": gamma_m, "k": k}
    attempt = "check.answer((gamma_p / gamma_m) ** k, '00b96134')"
    exec(f"earlier = k * (gamma_p - gamma_m); {slip}", notebook)
    with pytest.raises(AssertionError, match=r"gamma_p.* now holds? (a )?number") as caught:
        exec(attempt, notebook)
    with pytest.raises(AssertionError, match="It is close"):  # a number needs no symbols
        exec("check.answer(0.215, 'ef9e8194')", notebook)
    exec(str(caught.value).partition("run: ")[2], notebook)
    assert (notebook["gamma_p"], notebook["k"]) == (gamma_p, k)
    exec(attempt, notebook)
    assert capsys.readouterr().out == "Correct.\n"


def notebook_of(*cells):
    first = "from hetlib import check\nfrom hetlib.symbols import beta, t"
    return nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, (first, *cells))))


def test_a_kernel_shows_one_line():
    hints = {
        "check.answer(38.4, '4245f9ae')": "38.4 is not the answer. It looks like a percentage",
        "check.answer('4/15', '055584d3')": "This is text",
        "check.answer(2^3, 'cffd9313')": "a power is written with **",
        "BETA = -1\ncheck.parameters(globals())": "BETA cannot be -1",
        f"beta = 2\ncheck.answer(t / (beta + t), '{SHARE}')": "beta now holds a",
    }
    notebook = notebook_of(*hints, f"check.answer(t^2, '{SHARE}')")
    NotebookClient(notebook, allow_errors=True, kernel_name="python3").execute()
    *calm, caret = notebook.cells[1:]
    for cell, hint in zip(calm, hints.values(), strict=True):
        (output,) = cell.outputs
        assert output.traceback == [output.evalue]
        assert hint in output.evalue
    assert caret.outputs[0].ename == "TypeError"
    assert "a power is written with **" in caret.outputs[1].text


def test_nbval_notices_a_wrong_answer(tmp_path):
    cells = (f"check.answer({value}, '4245f9ae')" for value in (0.384, 0.39))
    nbformat.write(notebook_of(*cells), tmp_path / "work.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval-lax", "--nbval-current-env", "-rA"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert "PASSED work.ipynb::Cell 1" in run.stdout
    assert "FAILED work.ipynb::Cell 2" in run.stdout
    assert "0.39 is not the answer. It is close" in run.stdout
