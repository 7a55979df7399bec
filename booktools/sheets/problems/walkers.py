"""Problems on the part "Walkers"."""

from math import factorial, fsum

from booktools.sheets.problem import Values, between, problem, require


@problem(
    chapter=1,
    title="The steps that nobody saw",
    numbers={
        "gamma_p": between(1.2, 3.5, 0.1),
        "gamma_m": between(0.3, 1.1, 0.1),
        "t": between(1.1, 2.4, 0.1),
        "k": between(2, 5),
    },
    question=r"""
    A walker has $\gamma_+ = @gamma_p$ and $\gamma_- = @gamma_m$. You look away, and at $t = @t$
    you find it on site @k.

    (a) What is the probability that it never stepped left?

    (b) What is the expected number of steps that it took?

    (c) Would either answer change if the two rates were swapped? Explain.
    """,
    working=r"""
    Right and left steps are independent Poisson counts. So, given the site $k$, the chance of
    $\ell$ left steps is proportional to $w_\ell = z^\ell \, k! / (\ell! \, (k + \ell)!)$, where
    $z = \gamma_+ \gamma_- t^2 = @z$. The weights add up to @total.

    (a) As $w_0 = 1$, the probability is $1 / @total = @a$.

    (b) The same weights give $\mathbb{E}[\ell] = @left$, and $k + 2 \, \mathbb{E}[\ell] = @b$.

    (c) No: only the product of the rates enters. A swap changes the chance of every path to $k$
    by the same factor, which cancels once we know that the walker is there.
    """,
)
def unseen_steps(gamma_p: float, gamma_m: float, t: float, k: int) -> Values:
    z = gamma_p * gamma_m * t * t
    weights = [z**j * factorial(k) / (factorial(j) * factorial(k + j)) for j in range(40)]
    total = fsum(weights)
    left = fsum(j * weight for j, weight in enumerate(weights)) / total
    return {"z": z, "total": total, "left": left, "a": 1 / total, "b": k + 2 * left}


@problem(
    chapter=1,
    title="A motor that lets go",
    numbers={
        "gamma_p": between(4, 9, 0.1),
        "gamma_m": between(0.5, 2, 0.1),
        "delta": between(0.3, 0.9, 0.05),
        "r": between(2, 5),
    },
    question=r"""
    A motor steps with $\gamma_+ = @gamma_p$ and $\gamma_- = @gamma_m$. It also lets go of its
    track, for good, at the constant rate $\delta = @delta$.

    (a) What is the probability that it takes at least @r steps before it lets go, and never
    steps left?

    (b) Find the variance of the site at which it lets go.

    (c) The mean time on the track is $1/\delta$. Why is your variance not that of $X(1/\delta)$?
    """,
    working=r"""
    (a) Three clocks compete, and start afresh after each event. Each of the first @r events
    must be a right step, with chance $\gamma_+ / (\gamma_+ + \gamma_- + \delta) = @right$. After
    that, right steps do not matter, and letting go must beat stepping left, with chance
    $\delta / (\delta + \gamma_-) = @ends$. The product is $@right^{@r} \times @ends = @a$.

    (b) Given the time $T$ on the track, the site has mean $vT$ and variance $\gamma T$. As $T$ is
    exponential, the total variance is $\gamma/\delta + v^2/\delta^2 = @within + @across = @b$.

    (c) That is only the first term. Runs differ in length, and the drift turns the spread of
    times into a spread of sites.
    """,
)
def letting_go(gamma_p: float, gamma_m: float, delta: float, r: int) -> Values:
    right, ends = gamma_p / (gamma_p + gamma_m + delta), delta / (delta + gamma_m)
    within, across = (gamma_p + gamma_m) / delta, ((gamma_p - gamma_m) / delta) ** 2
    steps = {"right": right, "ends": ends, "within": within, "across": across}
    return steps | {"a": right**r * ends, "b": within + across}


@problem(
    chapter=2,
    title="Sorting the crowd",
    numbers={
        "alpha_p": between(1.7, 2.8, 0.05),
        "beta": between(0.4, 1.6, 0.05),
        "cut": between(2, 7, 0.1),
    },
    question=r"""
    A population has $\alpha_+ = @alpha_p$, $\alpha = \alpha_+ + \alpha_- = 3$ and
    $\beta = @beta$. A sorter keeps only the walkers whose total rate $\gamma$ exceeds @cut.

    (a) Find the mean total rate of the walkers that it keeps.

    (b) Find their mean velocity.

    (c) Does a larger share of them drift to the right than before sorting? Explain.
    """,
    working=r"""
    (a) The total rate has a density proportional to $\gamma^2 e^{-\beta\gamma}$. Put
    $y = @cut \, \beta = @y$ and integrate by parts. The mean above the cut is
    $(y^3 + 3y^2 + 6y + 6) / (\beta \, (y^2 + 2y + 2)) = @a$.

    (b) The velocity is $\gamma \, (2q - 1)$. The bias is independent of the total rate, so sorting
    leaves its mean at $\alpha_+/\alpha = @bias$. The mean velocity is
    $@a \times (2 \times @bias - 1) = @b$.

    (c) No. The direction of drift depends on $q$ alone, and the law of $q$ has not changed.
    """,
)
def sorting(alpha_p: float, beta: float, cut: float) -> Values:
    y, bias = beta * cut, alpha_p / 3
    require(1.5 < y < 7)  # the sorter should reject some walkers, and keep some
    rate = (y**3 + 3 * y**2 + 6 * y + 6) / (beta * (y**2 + 2 * y + 2))
    return {"y": y, "bias": bias, "a": rate, "b": rate * (2 * bias - 1)}


@problem(
    chapter=2,
    title="Never a step back",
    numbers={
        "alpha_p": between(1.5, 4, 0.1),
        "alpha_m": between(0.6, 1.9, 0.1),
        "beta": between(0.5, 1.5, 0.1),
        "t": between(1.6, 4, 0.1),
    },
    question=r"""
    A population has $\alpha_+ = @alpha_p$, $\alpha_- = @alpha_m$ and $\beta = @beta$. An
    experimenter calls a walker *processive* if by $t = @t$ it has stepped right at least twice,
    and never left.

    (a) What share of the population is processive?

    (b) What is the mean of $\gamma_-$ among the processive walkers?

    (c) She concludes that these are a separate species, which cannot step left. What would she
    see if she went on watching them?
    """,
    working=r"""
    The two counts are independent and negative binomial, with $x = t/(\beta + t) = @x$.

    (a) No left step has chance $(1 - x)^{\alpha_-} = @no_left$. Two or more right steps have
    chance $1 - (1 - x)^{\alpha_+} (1 + \alpha_+ x) = @two_right$. The product is @a.

    (b) Right steps say nothing about $\gamma_-$. Having no left step weights its density by
    $e^{-\gamma_- t}$, which gives a gamma law with rate parameter $\beta + t$. The mean is
    $\alpha_- / (\beta + t) = @b$.

    (c) They step left, at first at that mean rate, and every one does so in the end. She has
    picked out the slow end of one continuous law, and some walkers that were lucky.
    """,
)
def never_back(alpha_p: float, alpha_m: float, beta: float, t: float) -> Values:
    x = t / (beta + t)
    no_left, two_right = (1 - x) ** alpha_m, 1 - (1 - x) ** alpha_p * (1 + alpha_p * x)
    steps = {"x": x, "no_left": no_left, "two_right": two_right}
    return steps | {"a": no_left * two_right, "b": alpha_m / (beta + t)}
