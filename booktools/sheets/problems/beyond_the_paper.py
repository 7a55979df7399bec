"""Problems on the part "Beyond the paper"."""

from math import exp, fsum, log, sqrt

from booktools.sheets.problem import Values, between, problem, require, rising


@problem(
    chapter=11,
    title="A quorum far away",
    numbers={
        "mean_p": between(2, 5, 0.1),
        "mean_m": between(0.5, 1.8, 0.1),
        "percent": between(2, 15),
        "gain": between(1.5, 3, 0.1),
    },
    question=r"""
    In a very large crowd, $\gamma_+$ and $\gamma_-$ are independent and exponential, with means
    $\mu_+ = @mean_p$ and $\mu_- = @mean_m$. The target is so distant that a walker with velocity
    $v > 0$ arrives at time $m/v$.

    (a) A response needs @percent% of the crowd. Find the speed-up over the twin.

    (b) What is the largest share that a response can need, if the speed-up is to be at least @gain?

    (c) Above what share does the response never come? Does the twin have such a limit?
    """,
    working=r"""
    Average $e^{-(u + \gamma_-)/\mu_+}$ over $\gamma_-$. For $u \ge 0$, the share with velocity
    above $u$ is $w e^{-u/\mu_+}$, where $w = \mu_+/(\mu_+ + \mu_-) = @w$. So a share $\theta$ is
    completed by the walker with velocity $\mu_+ \ln(w/\theta)$. Every twin has velocity @twin.

    (a) The speed-up is the ratio of these velocities, $A = @quorum / @twin = @a$.

    (b) Solve for the share: $\theta = w \exp(-A \, (\mu_+ - \mu_-)/\mu_+) = @b$.

    (c) Above $w$, since the rest drift away. Every twin drifts towards the target, and arrives.
    """,
)
def far_quorum(mean_p: float, mean_m: float, percent: int, gain: float) -> Values:
    w, twin = mean_p / (mean_p + mean_m), mean_p - mean_m
    quorum = mean_p * log(100 * w / percent)
    steps = {"w": w, "twin": twin, "quorum": quorum}
    return steps | {"a": quorum / twin, "b": w * exp(-gain * twin / mean_p)}


@problem(
    chapter=12,
    title="Knocking on the wall",
    numbers={
        "alpha_p": between(6, 9, 0.1),
        "alpha_m": between(3, 5.8, 0.1),
        "m": between(2, 4),
        "L": between(0, 2),
    },
    question=r"""
    A population has $\alpha_+ = @alpha_p$ and $\alpha_- = @alpha_m$. The target is at $m = @m$,
    and a reflecting wall is on site $-L$, with $L = @L$. Call each suppressed step a *knock*.

    (a) On average, how many times does a walker of the twin knock before it arrives?

    (b) Find the same mean for the heterogeneous population.

    (c) Why did you not need $\beta$? For which $\alpha_+$ would the answer to (b) be infinite?
    """,
    working=r"""
    Let $K_h$ be the mean number of knocks in climbing from $h$ sites above the wall to $h + 1$, and
    put $\rho = \gamma_-/\gamma_+$. Looking at the first step gives $K_0 = \rho$ and
    $K_h = \rho K_{h-1}$. So the total is the sum of $\rho^j$ from $j = L + 1$ to $L + m$.

    (a) The twin has $\rho = @rho$, and the sum is @a.

    (b) The rates are independent, so $\mathbb{E}[\rho^j] = (\alpha_-)_j / (\alpha_+ - j)_j$. The
    sum is @b.

    (c) Knocks depend on the order of steps, and not on the clock. The last term is infinite if
    $\alpha_+ \le m + L = @span$, as the mean time is: rare walkers are pinned against the wall.
    """,
)
def knocks(alpha_p: float, alpha_m: float, m: int, L: int) -> Values:
    require(alpha_p > m + L + 1.5)
    rho, powers = alpha_m / alpha_p, range(L + 1, L + m + 1)
    varied = fsum(rising(alpha_m, j) / rising(alpha_p - j, j) for j in powers)
    return {"rho": rho, "span": m + L, "a": fsum(rho**j for j in powers), "b": varied}


@problem(
    chapter=13,
    title="A good start, forgotten",
    numbers={
        "shape": between(1, 4, 0.1),
        "beta": between(0.4, 1.5, 0.1),
        "kappa": between(0.15, 0.8, 0.05),
        "v": between(2, 6, 0.1),
        "t": between(3, 9, 0.5),
    },
    question=r"""
    Walkers have $\alpha_+ = \alpha_- = @shape$ and $\beta = @beta$, and redraw their rates at the
    rate $\kappa = @kappa$.

    (a) One starts with the velocity $v_0 = @v$. Find its expected position at $t = @t$.

    (b) Suppose you knew every walker's starting velocity. What share of the population's variance
    at that time could you predict?

    (c) That share is small both at very short times and at very long ones. Give the two reasons.
    """,
    working=r"""
    At time $u$ the first rates survive with chance $e^{-\kappa u}$. Later velocities have mean 0.

    (a) Integrate, to get $v_0 M$ with $M = (1 - e^{-\kappa t})/\kappa = @memory$. This is @a.

    (b) The predictions $v_0 M$ have variance $\alpha M^2/\beta^2 = @predicted$. The whole variance
    is $\alpha t/\beta + 2\alpha \, (t - M)/(\kappa\beta^2) = @variance$. The ratio is @b.

    (c) Early on, the noise of single steps, of order $t$, swamps a drift of order $t^2$. Later the
    prediction stops growing, while new draws go on adding variance.
    """,
)
def forgotten_start(shape: float, beta: float, kappa: float, v: float, t: float) -> Values:
    alpha, memory = 2 * shape, (1 - exp(-kappa * t)) / kappa
    predicted = alpha * (memory / beta) ** 2
    variance = alpha * t / beta + 2 * alpha * (t - memory) / (kappa * beta**2)
    steps = {"memory": memory, "predicted": predicted, "variance": variance}
    return steps | {"a": v * memory, "b": predicted / variance}


@problem(
    chapter=14,
    title="Three frames",
    numbers={
        "h": between(0.1, 0.5, 0.05),
        "one": between(800, 1400, 10),
        "two": between(1700, 2300, 10),
        "three": between(2900, 3900, 10),
    },
    question=r"""
    Many vesicles that follow the book's model are filmed, with $h = @h$ seconds between frames.
    Every measured position has an independent error, of standard deviation $\sigma$. Across the
    vesicles, the measured displacements over one, two and three frames have variances of @one,
    @two and @three square nanometres.

    (a) Find $\sigma$, in nanometres.

    (b) Find $\beta$, in seconds.

    (c) A colleague ignores the error, and fits $Gt + Vt^2$ to the first two variances. Which way
    does that push $V$, and what might he conclude?
    """,
    working=r"""
    A displacement holds two errors, so its variance is $2\sigma^2 + Gt + Vt^2$, with
    $\beta = G/V$. The second difference of the three variances gives $Vh^2 = @fan$. The first
    difference is $Gh + 3Vh^2$, so $Gh = @wobble$.

    (a) What is left of the first variance is $2\sigma^2 = @error$. So $\sigma = @a$.

    (b) $\beta = h \times @wobble / @fan = @b$.

    (c) Down. He finds $Vh^2 = @naive$, which is too low by $\sigma^2$. He will think the vesicles
    more alike than they are, or, if it is negative, that they are confined.
    """,
)
def three_frames(h: float, one: int, two: int, three: int) -> Values:
    fan = (three - 2 * two + one) / 2
    wobble = two - one - 3 * fan
    error = one - wobble - fan
    require(min(fan, wobble, error) >= 60)
    steps = {"fan": fan, "wobble": wobble, "error": error, "naive": two / 2 - one}
    return steps | {"a": sqrt(error / 2), "b": h * wobble / fan}


@problem(
    chapter=15,
    title="Tracks that end too soon",
    numbers={
        "tracks": between(180, 260),
        "first": between(3, 9),
        "second": between(5, 12),
        "third": between(6, 14),
        "lost_first": between(25, 50),
        "lost_second": between(25, 50),
        "n": between(6, 14),
    },
    question=r"""
    You follow @tracks cells, and note in each frame how many have moved a distance $d$ for the
    first time. Some tracks end before they have done so, for reasons unrelated to their motion.

    | Frame | Arrive in this frame | Seen in this frame, then lost |
    |:-:|:-:|:-:|
    | 1 | @first | @lost_first |
    | 2 | @second | @lost_second |
    | 3 | @third | 0 |

    (a) With no model of the motion, estimate the chance that in a race of @n cells nobody has
    arrived by the end of frame 3.

    (b) What would you get if you threw the lost tracks away?

    (c) Explain the direction of that error. If fast cells were the likeliest to be lost, which way
    would (a) be wrong?
    """,
    working=r"""
    (a) The numbers still in the race and in view at the three frames are @tracks, @risk_second and
    @risk_third. The Kaplan–Meier estimate is
    $S = (1 - @first/@tracks)(1 - @second/@risk_second)(1 - @third/@risk_third) = @survival$, and
    $S^{@n} = @a$.

    (b) That leaves @kept tracks, of which @arrived arrive. So $(1 - @arrived/@kept)^{@n} = @b$.

    (c) A track can be lost only if it has not yet arrived. Throwing those away keeps all the early
    arrivals, and makes the race look too quick. If fast cells were lost first, those in view would
    be slower than those they stand for, and (a) would be too high.
    """,
)
def lost_tracks(
    tracks: int, first: int, second: int, third: int, lost_first: int, lost_second: int, n: int
) -> Values:
    risk_second = tracks - first - lost_first
    risk_third = risk_second - second - lost_second
    survival = (1 - first / tracks) * (1 - second / risk_second) * (1 - third / risk_third)
    kept, arrived = tracks - lost_first - lost_second, first + second + third
    steps = {"risk_second": risk_second, "risk_third": risk_third, "kept": kept, "arrived": arrived}
    return steps | {"survival": survival, "a": survival**n, "b": (1 - arrived / kept) ** n}


@problem(
    chapter=16,
    title="One in a million",
    numbers={
        "mean": between(2, 4, 0.1),
        "sd": between(1, 1.9, 0.1),
        "m": between(5, 12),
        "rare": between(60, 200, 5),
    },
    question=r"""
    In one crowd $\gamma_+$ has a gamma law, with mean $\mu = @mean$ and standard deviation
    $\sigma = @sd$. In a second it is $\mu - \sigma$ or $\mu + \sigma$, with equal chances, so the
    mean and variance are the same. The target is at $m = @m$. The crowds are equal in size, and
    large enough for the Weibull limit.

    (a) Find the second crowd's median fastest time divided by the first's.

    (b) One walker in a million of the second crowd is now given $\gamma_+ = @rare$. By what factor
    does that divide its median?

    (c) What does this mean for a prediction made from 500 tracks?
    """,
    working=r"""
    For any law $C = \mathbb{E}[\gamma_+^m]/m!$, and the median is proportional to $C^{-1/m}$. So
    we compare values of $R = \mathbb{E}[\gamma_+^m]^{1/m}$. Left rates do not enter.

    (a) The gamma law has $\alpha_+ = \mu^2/\sigma^2 = @alpha$ and $\beta = \mu/\sigma^2 = @beta$,
    so $R = ((\alpha_+)_m)^{1/m}/\beta = @smooth$. The two kinds have $R = @kinds$. The ratio is @a.

    (b) The moment gains $10^{-6} \times @rare^{@m}$, which makes $R = @spiked$. The factor is @b.

    (c) The tracks would hold such a walker once in 2,000 experiments. They can fix a mean and a
    variance, but a huge race is decided by a tail that they do not see.
    """,
)
def one_in_a_million(mean: float, sd: float, m: int, rare: int) -> Values:
    alpha, beta = (mean / sd) ** 2, mean / sd**2
    moment = ((mean - sd) ** m + (mean + sd) ** m) / 2
    smooth, kinds = rising(alpha, m) ** (1 / m) / beta, moment ** (1 / m)
    spiked = ((1 - 1e-6) * moment + 1e-6 * rare**m) ** (1 / m)
    require(smooth > 1.1 * kinds and spiked > 1.3 * kinds)
    steps = {"alpha": alpha, "beta": beta, "smooth": smooth, "kinds": kinds, "spiked": spiked}
    return steps | {"a": smooth / kinds, "b": spiked / kinds}


@problem(
    chapter=16,
    title="Rates that move together",
    numbers={
        "mean": between(2.5, 5, 0.1),
        "sd": between(1, 2.4, 0.1),
        "t": between(4, 12),
        "ratio": between(6, 16, 0.5),
    },
    question=r"""
    Each of a walker's two rates has mean $\mu = @mean$ and standard deviation $\sigma = @sd$ across
    the population, but they need not be independent. At $t = @t$, the variance of the number of
    jumps is @ratio times its mean.

    (a) Find the correlation coefficient $\rho$ of the two rates.

    (b) Find the variance of the position at that time.

    (c) Would the first of 50 such walkers reach a distant target sooner or later than if the rates
    were independent? Give the reason.
    """,
    working=r"""
    Jumps feel the sum of the rates, whose variance is $2\sigma^2 (1 + \rho)$. The position feels
    their difference, whose variance is $2\sigma^2 (1 - \rho)$. Each also has the Poisson variance
    $2\mu t$.

    (a) The ratio is $1 + \sigma^2 (1 + \rho) \, t/\mu$, so $\rho = @a$.

    (b) The variance is $2\mu t + 2\sigma^2 (1 - \rho) \, t^2 = @b$.

    (c) Later, as a rule. The largest velocity wins a distant race, and a positive correlation
    narrows the spread of velocities: a walker that is quick to the right is quick to the left too.
    """,
)
def moving_together(mean: float, sd: float, t: float, ratio: float) -> Values:
    rho = (ratio - 1) * mean / (sd * sd * t) - 1
    require(0.153 < rho < 0.897)
    return {"a": rho, "b": 2 * mean * t + 2 * sd * sd * (1 - rho) * t * t}
