"""Sums over j = 0, 1, 2, ... of smooth positive terms, however many of them matter.

Where terms vary slowly, their sum equals their integral to rounding error, and so does the
trapezoid rule on any smooth stretching of the index. The lattice below runs through the
first integers one by one and then spreads out geometrically.
"""

from collections.abc import Callable

import numpy as np

from hetlib._types import Curve, Floats, Indices

_NEGLIGIBLE = 38.0  # a term this far below the largest, in logarithm, is lost in rounding
_SCAN = np.linspace(0, 1, 17)
_WORTH_SCANNING = 96
_ROWS_AT_ONCE = 192

_Terms = Callable[[Floats, Indices], Floats]


def lattice(node: Floats, growth: float, exact_until: float = 8) -> tuple[Floats, Floats]:
    """Return the index j at each whole-numbered node, and the spacing dj/dnode there.

    j equals the node up to `exact_until`, and far out grows by exp(growth) per node.
    """
    ramp = growth * (node - exact_until) - 4
    brake = np.exp(-np.maximum(ramp, -7))
    extra = np.exp(ramp - brake)
    return node + extra, 1 + growth * extra * (1 + brake)


def log_sums(log_term: _Terms, last_index: Floats, growth: float) -> Floats:
    """Return the logarithm of one sum for each entry of `last_index`.

    `log_term(j, row)` gives term j of sum number `row`. The terms of a sum have one peak,
    at least 1.5 * `growth` wide in log j, and are negligible past its `last_index`.
    """

    def log_weighted(node: Floats, row: Indices) -> Floats:
        index, spacing = lattice(node, growth)
        return log_term(index, row) + np.log(spacing)

    return _sum_over_nodes(log_weighted, _last_node(last_index, growth))


def log_power_series(
    log_coefficient: Curve, log_z: Floats, last_index: Floats, growth: float
) -> Floats:
    """Return `log_sums` for terms c(j) z^j, whose coefficients are computed only once."""
    last_node = _last_node(last_index, growth)
    index, spacing = lattice(np.arange(last_node.max() + 1), growth)
    log_weights = log_coefficient(index) + np.log(spacing)

    def log_weighted(node: Floats, row: Indices) -> Floats:
        at = node.astype(np.intp)
        return np.asarray(log_weights[at] + index[at] * log_z[row])

    return _sum_over_nodes(log_weighted, last_node)


def _last_node(last_index: Floats, growth: float) -> Floats:
    return np.asarray(np.ceil(np.minimum(last_index, 8 + (5 + np.log(last_index)) / growth)))


def _sum_over_nodes(log_weighted: _Terms, last_node: Floats) -> Floats:
    sums = np.empty(last_node.size)
    for start in range(0, sums.size, _ROWS_AT_ONCE):
        rows = np.arange(start, min(start + _ROWS_AT_ONCE, sums.size))
        first, last = _windows(log_weighted, rows, last_node[rows])
        lengths = (last - first + 1).astype(np.intp)
        starts = np.cumsum(lengths) - lengths
        nodes = np.arange(lengths.sum()) + np.repeat(first - starts, lengths)
        terms = log_weighted(nodes, np.repeat(rows, lengths))
        peaks = np.maximum.reduceat(terms, starts)
        scaled = np.exp(terms - np.repeat(peaks, lengths))
        sums[rows] = peaks + np.log(np.add.reduceat(scaled, starts))
    return sums


def _windows(log_weighted: _Terms, rows: Indices, last: Floats) -> tuple[Floats, Floats]:
    """Zoom in on the nodes that matter to each sum, by repeated coarse scans."""
    first, last = np.zeros_like(last), last.copy()
    wide = np.flatnonzero(last > _WORTH_SCANNING)
    while wide.size:
        width = last[wide] - first[wide]
        nodes = np.round(first[wide, None] + width[:, None] * _SCAN)
        terms = log_weighted(nodes, rows[wide, None])
        matters = terms >= terms.max(axis=1, keepdims=True) - _NEGLIGIBLE
        each = np.arange(wide.size)
        first[wide] = nodes[each, np.maximum(matters.argmax(axis=1) - 1, 0)]
        last[wide] = nodes[each, -np.maximum(matters[:, ::-1].argmax(axis=1), 1)]
        narrowed = last[wide] - first[wide]
        wide = wide[(narrowed > 2 * _WORTH_SCANNING) & (narrowed < width / 2)]
    return first, last
