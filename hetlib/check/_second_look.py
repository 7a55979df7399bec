"""A second point at which the formulas of the book's exercises are judged.

A code comes from one point, where N = n = 9, k = 6 and the rightward rate is the larger. So it
cannot tell N from n, or see a stray (-1)**k or absolute value. Released codes cannot change,
so each is paired here with the code of the same formula at a point with none of those accidents.
"""

# N is large enough for the integral of Exercise 8.2 to converge quickly.
POINT = {"N": 14, "k": 7, "m": 5, "n": 11, "alpha_+": 0.2917, "gamma_+": 0.3119, "delta": -0.2131}

# Formulas in none of those symbols need no entry. tests/test_answers.py computes this table.
CODES: dict[str, str] = {
    "00b96134": "4555e20c",
    "8dc2076b": "7a6064fa",
    "33ddf279": "e61c149e",
    "098b54bc": "392aab7a",
    "cd2e094c": "d9aa8a2d",
    "b8b29cd7": "ac801657",
    "53586358": "892e106f",
    "7bc7314e": "6e6cfad6",
    "7569d08b": "8b14ba75",
    "4d248f15": "c219fe0a",
    "df487a5f": "8c48ce92",
    "b80db091": "e2bf24fb",
    "9acbbf20": "a75e0876",
}
