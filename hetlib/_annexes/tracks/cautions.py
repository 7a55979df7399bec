"""Tests of a fit. Each that fails gives a caution: what was seen, what may cause it, what to do.

Tests of tracks take their errors from the scatter between tracks, and give each track its own
localisation error, so that uneven, gappy, blurred and noisy tracks pass. To add one, return its
key and sentence, and list it in `of_tracks`.
"""

from typing import Any

import numpy as np
from scipy.special import betainc, chdtrc, eval_legendre, gammaincc, stdtr, stdtrit

from hetlib._annexes.tracks.moments import Moments
from hetlib._annexes.tracks.result import LEVEL, MIN_RATIO, MIN_WALKERS, THRESHOLD
from hetlib._annexes.tracks.stepping import Blocks, Halves, Paths, velocity_noise
from hetlib._types import Floats

# The smallest effects that matter, by trial. Without them, enough data would earn every caution.
_MIN_CORRELATION = 0.05
_MIN_TREND = 0.05  # of the rate, each time that the scale doubles
_MIN_FILM_SHARE = 0.02  # of the variance of the velocities' ranks
_MIN_FLATNESS = 0.03  # in the mean logarithm of a squared velocity
# A step 1000 times too short multiplies shapes and rates by a million, which passes these.
_MAX_PLAUSIBLE_SHAPE = 1e4
_MAX_PLAUSIBLE_STEPS = 1e5  # between two frames

_CHECK_UNIT = "check that step is in the unit of position"
_NO_FURTHER = "predict no further than the tracks go"
_TOO_SLOW = (
    "The fitted rates are too slow for {:,} of the walkers, as when a rare fast kind is mixed "
    "in or the data hold a mistake, so look at the fastest: if they are real, the first arrival "
    "may be far earlier than predicted."
)


def of_tracks(paths: Paths, moments: Moments, ids: list[Any]) -> dict[str, str]:
    """Run the tests of tracks, in an order that keeps one fault from earning another's advice."""
    whole, halves = Blocks(paths, moments.pilot), Halves(paths, moments.pilot)
    waits = paths.durations / (paths.lengths - 1)
    return (
        _units(paths, moments, float(np.median(waits)))
        | _scales(moments, whole)
        | _smoothness(whole, waits)
        | _ageing(moments, whole, halves)
        | _films(moments, ids)
    ) or (
        # These compare the walkers with the fitted rates, which mean little after any of those.
        _independence(moments, whole, halves) | _peak(moments) | _tail(moments, whole)
    )


def _units(paths: Paths, moments: Moments, wait: float) -> dict[str, str]:
    """Look for a step that is wrong by orders of magnitude."""
    high, low = (end.reduceat(paths.position, paths.first) for end in (np.maximum, np.minimum))
    units = "positions are in nanometres and the step in micrometres"
    if (reach := (high - low).max()) < 0.5:
        seen = f"No track moves further than {reach:.2g} of a step"
        units = "positions are in micrometres and the step in nanometres"
    elif moments.varied and (shape := moments.rate**2 / moments.spread) > _MAX_PLAUSIBLE_SHAPE:
        seen = f"The step looks far too short (alpha_plus + alpha_minus comes to {shape:.2g})"
    elif moments.rate * wait > _MAX_PLAUSIBLE_STEPS:
        seen = f"A walker would take {moments.rate * wait:.2g} steps between two frames"
    else:
        return {}
    return {"step": f"{seen}, as when {units}, so {_CHECK_UNIT}."}


def _scales(moments: Moments, whole: Blocks) -> dict[str, str]:
    """Compare the stepping rate over short times with that over long ones, by a score test."""

    def trends(sign: int, doublings: float) -> bool:
        scores, weights = whole.trend(doublings)
        large = sign * scores.sum() > _MIN_TREND * moments.pilot[0] * weights.sum()
        return bool(large) and _significantly_positive(sign * scores)

    if trends(1, np.inf):
        return {
            "memory": "The tracks wander further over long times than their short-time wobble "
            "explains, as when walkers run and pause, change their rates, meet a wall or are "
            f"smoothed, so look at how the mean square displacement grows, and {_NO_FURTHER}."
        }
    # Stepping alone spreads the measured velocities, and nothing in the model can undo that.
    deficit = max(THRESHOLD * moments.spread_error, (1 - 1 / MIN_RATIO) * moments.noise)
    if moments.spread < -deficit or trends(-1, np.inf) or trends(-1, 1):
        return {
            "confined": "The tracks wander less over long times than their short-time wobble "
            "implies, as when walkers are boxed in, tethered or in an elastic medium, or noisy "
            "positions are smoothed, so a distant target may be reached late or never: fit raw "
            f"positions, and {_NO_FURTHER}."
        }
    return {}


def _smoothness(whole: Blocks, waits: Floats) -> dict[str, str]:
    """Look for an error variance below -rate * wait / 6, the blur of a shutter that stays open.

    The 1/6 is the motion blur coefficient of Berglund (2010, Phys. Rev. E 82, 011917).
    """
    unblurred = whole.error / waits + MIN_RATIO * whole.rate / 6
    if not _significantly_positive(-whole.precision * unblurred):
        return {}
    return {
        "smooth": "The tracks are smoother from frame to frame than motion blur can make them, as "
        "when positions are filtered or interpolated or walkers move in runs, so fit the raw "
        "positions, or keep only every few frames."
    }


def _ageing(moments: Moments, whole: Blocks, halves: Halves) -> dict[str, str]:
    """Compare the squared velocity, then the rate, in each track's halves, by a paired z-test."""
    terms = velocity_noise(halves.durations)
    noise = whole.rate[halves.tracks] * terms[0] + whole.error[halves.tracks] * terms[1]
    usual = max(moments.spread, 0) + moments.drift**2 + moments.pilot @ terms.max(axis=1)
    for (early, late), size in (
        ((halves.velocities**2 - noise) / usual**2, np.sum(1 / usual)),
        (halves.precision * halves.rates, moments.pilot[0] * halves.precision.sum()),
    ):
        # The model looks the same backwards, so each difference is as likely to have either sign.
        change, error = np.sum(late - early), np.linalg.norm(late - early)
        if abs(change) > max(THRESHOLD * error, (MIN_RATIO - 1) * size):
            return {
                "ageing": f"The walkers move {'more' if change > 0 else 'less'} late in their "
                "tracks than early, as when they tire, stick, meet a wall or respond to a "
                f"treatment, so fit early and late frames separately, and {_NO_FURTHER}."
            }
    return {}


def _films(moments: Moments, ids: list[Any]) -> dict[str, str]:
    """Compare velocities between films by the Kruskal-Wallis test, which assumes no law."""
    codes: dict[object, int] = {}
    film = np.array([codes.setdefault(_film(each), len(codes)) for each in ids])
    if not 1 < len(codes) < len(ids):
        return {}
    between = np.sum(np.bincount(film, _ranks(moments.velocities)) ** 2 / np.bincount(film))
    share = (between - len(codes) + 1) / len(ids)
    if not (share > _MIN_FILM_SHARE and chdtrc(len(codes) - 1, between) < 2 * LEVEL):
        return {}
    return {
        "films": f"The velocities differ between the {len(codes):,} films that the ids name, as "
        "when stages drift or cells differ, and the fit counts that as variety among walkers, so "
        "subtract each film's drift, measured on something fixed, or fit each film alone."
    }


def _film(track: object) -> object:
    """Return the film in an id such as ``("a", 7)`` or ``"a_7"``."""
    if isinstance(track, tuple):
        return track[:-1]
    return track.rstrip("0123456789") if isinstance(track, str) else None


def _independence(moments: Moments, whole: Blocks, halves: Halves) -> dict[str, str]:
    """Independent rates give their sum the same variance as their difference, the velocity.

    Each variance is a split-half covariance, which noise does not bias. Where the model expects
    walkers to step about equally often, Spearman's rank correlation gives a sharper test.
    """
    if halves.tracks.size < MIN_WALKERS:
        return {}
    weights = 1 / (1 / halves.precision + max(moments.spread, 0))
    sums, differences = (
        weights**2 * np.prod(pairs - np.average(pairs, 1, weights, keepdims=True), axis=0)
        for pairs in (halves.rates, halves.velocities)
    )
    spread = max(moments.spread, 0) + 2 * moments.spread_error  # the most that is plausible
    early, late = halves.rates if moments.spread > moments.noise else halves.rates_at(moments.drift)
    rates = whole.rate[halves.tracks]
    speeds = abs(moments.velocities - moments.drift)[halves.tracks]
    # A walker that is fast must step often, by about this much more than the others.
    extra = spread / moments.pilot[0] + np.average(1 / halves.durations[0], weights=weights)
    # The 3 and the 2, by trial, turn these into the most correlation that the model explains.
    if (
        _significantly_positive(sums - MIN_RATIO * differences)
        or _correlated(early, late, halves, 3 * spread / _interquartile(early, halves) ** 2)
        or _correlated(rates, speeds, halves, 2 * extra / _interquartile(rates, halves))
    ):
        return {
            "rates": "The tracks differ more in how much they wobble than the fit allows, as when "
            "some walkers are faster both ways, some are stuck or the step is too short, so "
            f"{_CHECK_UNIT}, and then fit each kind of walker alone."
        }
    if moments.varied and _significantly_positive(differences / MIN_RATIO - sums):
        return {
            "rates": "The tracks differ less in how much they wobble than the fit demands, as when "
            "some walkers go left and some right, films drift or the step is too long, so "
            f"{_CHECK_UNIT}, and then fit each kind of walker, or each film, alone."
        }
    return {}


def _interquartile(rates: Floats, halves: Halves) -> float:
    """Return the interquartile range of the rates that are best measured. It is never 0."""
    best = rates[halves.precision >= np.quantile(halves.precision, 0.75) / 2]
    return float(np.ptp(np.quantile(best, [0.25, 0.75])) + 1e-9 * np.abs(rates).max()) or np.inf


def _correlated(one: Floats, other: Floats, halves: Halves, explained: float) -> bool:
    """Tell whether a rank correlation exceeds `explained`. The best tracks weigh the same."""
    weights = np.minimum(halves.precision / np.quantile(halves.precision, 0.75), 1)
    excess = weights @ (_ranks(one) * _ranks(other) - explained - _MIN_CORRELATION / 2)
    return bool(excess > THRESHOLD * np.linalg.norm(weights))


def _peak(moments: Moments) -> dict[str, str]:
    """Test how peaked the velocities are by a parametric bootstrap, for want of an exact law."""
    rate, error = moments.pilot
    variances = moments.spread * moments.durations**2 + rate * moments.durations
    used = variances > 20 * error  # ten times what the error adds, since its law is unknown
    if not (moments.varied and rate > abs(moments.drift) and used.sum() >= MIN_WALKERS):
        return {}
    order = np.flatnonzero(used)[np.argsort(moments.durations[used])]
    durations, scale = moments.durations[order], np.sqrt(variances[order])

    def flatness(moved: Floats) -> Floats:
        centre = np.median(moved / durations, axis=-1, keepdims=True)
        squares = ((moved - centre * durations) / scale) ** 2
        squares /= squares.mean(axis=-1, keepdims=True) + 1e-12
        return np.asarray(np.log(squares + 0.04).mean(axis=-1))  # 0.2 SD blurs the lattice

    random = np.random.default_rng(0)  # the same data get the same verdict
    repeats = int(np.clip(20_000 / order.size, 20, 100))  # few, for speed: Student's t allows
    rates = rate + moments.rate_error * random.standard_normal((repeats, 1))
    rates = np.maximum(rates, max(1.01 * abs(moments.drift), rate / 4))  # keep shapes positive
    beta = rates / moments.spread
    shapes = beta * np.array([rates + moments.drift, rates - moments.drift]) / 2
    right, left = random.gamma(shapes, durations / beta)
    steps = random.poisson(right) - random.poisson(left)
    expected = flatness(steps + random.normal(0, (2 * error) ** 0.5, right.shape))
    excess = flatness(moments.velocities[order] * durations) - expected.mean()
    if not abs(excess) > _MIN_FLATNESS - stdtrit(repeats - 1, LEVEL) * expected.std(ddof=1):
        return {}
    return {
        "shape": f"The velocities have a {'flatter' if excess > 0 else 'sharper'} peak than the "
        "fitted rates give, as when there are distinct kinds of walker, some are stuck or the step "
        "is wrong, so look at their histogram, and fit each kind alone."
    }


def _tail(moments: Moments, whole: Blocks) -> dict[str, str]:
    """Bound the chance of each displacement by Chernoff's inequality, which allows for errors.

    The rate, the spread and the error are all taken generously, by trial.
    """
    rate, drift = moments.rate + 2 * moments.rate_error, moments.drift
    if not rate > abs(drift):
        return {}
    scale = MIN_RATIO * (max(moments.spread, 0) + moments.noise / 10) / rate
    shapes = np.array([rate + drift, rate - drift]) / (2 * scale)
    moved, durations = moments.velocities * moments.durations, moments.durations
    # A track too short to show its own error is allowed the largest that any other shows.
    error = np.maximum(whole.error, moments.pilot[1])
    error = 2 * np.where(whole.precision > 0, error, error.max())
    typical = np.sqrt(rate * durations * (1 + scale * durations) + 2 * error)
    exponent = np.zeros_like(moved)
    # Any tilt gives a bound, so a coarse grid is safe. The generating function ends at a gain of 1.
    for tilt in np.geomspace(0.01, 8, 24):
        theta = np.copysign(np.minimum(tilt / typical, 10), moved - drift * durations)
        gains = scale * durations * np.expm1([theta, -theta])
        bound = theta * moved + shapes @ np.log1p(-np.minimum(gains, 0.999)) - error * theta**2
        exponent = np.maximum(exponent, np.where(gains.max(axis=0) < 0.999, bound, 0))
    count = np.count_nonzero(exponent > np.log(moved.size / LEVEL))
    return {"tail": _TOO_SLOW.format(count)} if count else {}


def of_counts(counts: Floats, times: Floats, rates: Floats, beta: float) -> dict[str, str]:
    """Test counts against the law with these mean rates. Identical walkers have infinite `beta`.

    Randomised quantile residuals (Dunn and Smyth 1996, J. Comput. Graph. Stat. 5, 236) put all
    durations on one scale: under the right law they are uniform and independent. Neyman's smooth
    test (1937, Skand. Aktuarietidskr. 20, 149) then needs no bins. Fitting makes it conservative.
    """
    order = np.lexsort((*counts, times))
    counts, times, walkers = counts[:, order], times[order], times.size

    def below(steps: Floats) -> Floats:
        if beta == np.inf:
            chance = gammaincc(np.maximum(steps, 1), rates[:, None] * times)
        else:
            chance = betainc(beta * rates[:, None], np.maximum(steps, 1), beta / (beta + times))
        return np.where(steps > 0, chance, 0)

    def significant(means: Floats) -> bool:
        size = float(np.sum(means**2))
        large = size > _MIN_CORRELATION**2 * means.size
        # Counts face fewer tests than tracks, so each may raise more false alarms.
        return large and bool(chdtrc(means.size, walkers * size) < 4 * LEVEL)

    low, high = below(counts), below(counts + 1)
    # The fixed seed gives the same data the same verdict.
    residuals = low + (high - low) * np.random.default_rng(0).random(counts.shape)
    degrees = np.arange(1, 5)[:, None, None]  # mean, variance, skewness and kurtosis
    scores = np.sqrt(2 * degrees + 1) * eval_legendre(degrees, 2 * residuals - 1)

    found = {}
    middles = low + high - 1
    products = np.prod(middles - middles.mean(axis=1, keepdims=True), axis=0)
    error = max(np.linalg.norm(products), np.sqrt(walkers) * middles.std(axis=1).prod())
    if abs(total := products.sum()) > error * max(THRESHOLD, _MIN_CORRELATION * walkers**0.5):
        found["rates"] = (
            "Walkers that step right more often also step left more often, as when some are faster "
            "both ways or the durations are wrong, but the model's rates are independent, so check "
            "the durations, and then fit each kind of walker alone."
            if total > 0
            else "Walkers that step right more often step left less often, as when some go left "
            "and some right, but the model's rates are independent, so fit each kind of walker "
            "alone."
        )
    if significant(scores.mean(axis=2)):
        found["shape"] = (
            "The counts are not spread as the fitted law says, as when there are distinct kinds of "
            "walker, some are stuck, or one direction varies more than the other, so look at a "
            "histogram of each count before trusting a prediction, which rests on the law's tail."
        )
    if significant(scores[:2] @ _ranks(times) / walkers):
        found["duration"] = (
            "Walkers that were watched for longer show different rates, or a different spread, as "
            "when rates change with time or fast walkers are lost sooner, so count the steps of "
            "every walker over the same time, and predict no further than that."
        )
    if count := np.count_nonzero((1 - low < LEVEL / (2 * walkers)).any(axis=0)):  # Bonferroni
        found["tail"] = _TOO_SLOW.format(count)
    return found


def _significantly_positive(terms: Floats) -> bool:
    """Tell whether a sum of independent terms, one for each track, is more than chance.

    This is Student's t with Hall's cubic transformation (1992, J. R. Stat. Soc. B 54, 221),
    because the terms are made of squares, and so are skewed.
    """
    terms = terms[terms != 0]
    if terms.size < MIN_WALKERS or not terms.sum() > 0:
        return False
    terms = terms / np.abs(terms).max()
    centred = terms - terms.mean()
    error = np.linalg.norm(centred) + 1e-12
    t, skew = terms.sum() / error, np.sum(centred**3) / error**3
    t += skew * t**2 / 3 + skew**2 * t**3 / 27 + skew / 6
    # A few large terms measure the error and the skew poorly, so they count as few. Normal terms
    # would need a factor of 3, and half of that is by trial.
    dof = min(terms.size - 1, 1.5 * error**4 / (np.sum(centred**4) + 1e-48))
    return bool(stdtr(dof, -t) < LEVEL)


def _ranks(values: Floats) -> Floats:
    """Return ranks with mean 0 and variance 1. Equal values share theirs."""
    _, place, ties = np.unique(values, return_inverse=True, return_counts=True)
    centred = (np.cumsum(ties) - (ties + values.size) / 2)[place]
    return np.asarray(centred / (centred.std() or 1), dtype=np.float64)
