"""What each failed test says: what was seen, what may cause it, and what to do."""

_CHECK_UNIT = "check that step is in the unit of position"
_NO_FURTHER = "predict no further than the tracks go"

PLACEHOLDER = (
    "Tracks leap to or from a position of exactly {value:.10g}, which {count:,} rows hold, as when "
    "a lost position is written as a number, so set those positions to NaN and fit again."
)
JUMPS = (
    "Moves beyond {limit} robust standard deviations, {count:,} in all, make up {share:.0%} of the "
    "wobble, as when the tracker takes the wrong spot or walkers move in bursts, so look at the "
    "largest, and if they are errors pass split_jumps=True."
)
MEMORY = (
    "The tracks wander further over long times than their short-time wobble explains, as when "
    "walkers run and pause, change their rates, meet a wall or are smoothed, so look at how the "
    f"mean square displacement grows, and {_NO_FURTHER}."
)
CONFINED = (
    "The tracks wander less over long times than their short-time wobble implies, as when walkers "
    "are boxed in, tethered or in an elastic medium, or noisy positions are smoothed, so a distant "
    f"target may be reached late or never: fit raw positions, and {_NO_FURTHER}."
)
SMOOTH = (
    "The tracks are smoother from frame to frame than motion blur can make them, as when positions "
    "are filtered or interpolated or walkers move in runs, so fit the raw positions, or keep only "
    "every few frames."
)
AGEING = (
    "The walkers move {more_or_less} late in their tracks than early, as when they tire, stick, "
    "meet a wall or respond to a treatment, so fit early and late frames separately, and "
    f"{_NO_FURTHER}."
)
FILMS = (
    "The velocities differ between the {count:,} films that the ids name, as when stages drift or "
    "cells differ, and the fit counts that as variety among walkers, so subtract each film's "
    "drift, measured on something fixed, or fit each film alone."
)
LONG_STEP = (
    "No track moves further than {reach:.2g} of a step, as when positions are in micrometres and "
    f"the step in nanometres, so {_CHECK_UNIT}."
)
SHORT_STEP = (
    "The step looks far too short (alpha_plus + alpha_minus comes to {shape:.2g}), as when "
    f"positions are in nanometres and the step in micrometres, so {_CHECK_UNIT}."
)
MANY_STEPS = (
    "A walker would take {steps:.2g} steps between two frames, as when positions are in nanometres "
    f"and the step in micrometres, so {_CHECK_UNIT}."
)
RATES_TOGETHER = (
    "The tracks differ more in how much they wobble than the fit allows, as when some walkers are "
    "faster both ways, some are stuck or the step is too short, "
    f"so {_CHECK_UNIT}, and then fit each kind of walker alone."
)
RATES_OPPOSED = (
    "The tracks differ less in how much they wobble than the fit demands, as when some walkers go "
    f"left and some right, films drift or the step is too long, so {_CHECK_UNIT}, and then fit "
    "each kind of walker, or each film, alone."
)
VELOCITY_SHAPE = (
    "The velocities have a {sharper_or_flatter} peak than the fitted rates give, as when there are "
    "distinct kinds of walker, some are stuck or the step is wrong, so look at their histogram, "
    "and fit each kind alone."
)
TAIL = (
    "The fitted rates are too slow for {count:,} of the walkers, as when a rare fast kind is mixed "
    "in or the data hold a mistake, so look at the fastest: if they are real, the first arrival "
    "may be far earlier than predicted."
)

COUNTS_TOGETHER = (
    "Walkers that step right more often also step left more often, as when some are faster both "
    "ways or the durations are wrong, but the model's rates are independent, so check the "
    "durations, and then fit each kind of walker alone."
)
COUNTS_OPPOSED = (
    "Walkers that step right more often step left less often, as when some go left and some "
    "right, but the model's rates are independent, so fit each kind of walker alone."
)
COUNT_SHAPE = (
    "The counts are not spread as the fitted law says, as when there are distinct kinds of walker, "
    "some are stuck, or one direction varies more than the other, so look at a histogram of each "
    "count before trusting a prediction, which rests on the law's tail."
)
DURATION = (
    "Walkers that were watched for longer show different rates, or a different spread, as when "
    "rates change with time or fast walkers are lost sooner, so count the steps of every walker "
    "over the same time, and predict no further than that."
)
