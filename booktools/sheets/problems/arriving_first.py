"""Problems on the part "Arriving first"."""

from math import comb, factorial, fsum, log, pow

from booktools.sheets.problem import Values, between, problem, require, rising


@problem(
    chapter=6,
    title="Did it touch the target?",
    numbers={
        "alpha_p": between(1, 4, 0.1),
        "alpha_m": between(1, 4, 0.1),
        "n": between(16, 60, 2),
        "k": between(2, 6, 2),
        "m": between(5, 10),
    },
    question=r"""
    A population has $\alpha_+ = @alpha_p$ and $\alpha_- = @alpha_m$. The target, at $m = @m$,
    marks any walker that touches it, and lets it walk on.

    (a) A walker is on site @k after @n steps. What is the probability that it is marked?

    (b) What share of the whole population is both on that site and marked, after @n steps?

    (c) Which of your answers would be the same for the twin, and why?
    """,
    working=r"""
    A path to the site has $r = @right$ right steps and $\ell = @left$ left ones. Reflect a marked
    path from its first touch onwards. It then ends on $2m - k$, and has $\ell + m$ right steps.

    (a) All paths to $k$ are equally likely, so the chance is
    $\binom{n}{\ell + m} / \binom{n}{r} = @a$.

    (b) The share on the site is $\binom{n}{r} (\alpha_+)_r (\alpha_-)_\ell / (\alpha)_n = @there$.
    Multiply by (a) to get @b.

    (c) The first. For any bias, and so for any mixture of biases, a path's chance depends only on
    where it ends. The reflection is used to count paths, and never to weigh them.
    """,
)
def touched(alpha_p: float, alpha_m: float, n: int, k: int, m: int) -> Values:
    right, left = (n + k) // 2, (n - k) // 2
    marked = comb(n, left + m) / comb(n, right)
    require(k < m and 0.02 < marked < 0.8)
    path = rising(alpha_p, right) * rising(alpha_m, left) / rising(alpha_p + alpha_m, n)
    there = comb(n, right) * path
    return {"right": right, "left": left, "there": there, "a": marked, "b": marked * there}


@problem(
    chapter=6,
    title="What an arrival time tells you",
    numbers={
        "alpha_p": between(1.5, 4, 0.1),
        "alpha_m": between(0.6, 2.5, 0.1),
        "beta": between(1, 2.5, 0.1),
        "m": between(4, 9),
        "t": between(1.5, 5, 0.1),
    },
    question=r"""
    A walker from a population with $\alpha_+ = @alpha_p$, $\alpha_- = @alpha_m$ and
    $\beta = @beta$ first reaches $m = @m$ at time $t = @t$. Nobody counted its steps.

    (a) What is the expected value of its velocity, $\gamma_+ - \gamma_-$?

    (b) What is the probability that it came straight, with no left step? Sum a series numerically.

    (c) Suppose you knew only that it was on site @m at that time, perhaps not for the first time.
    Would your answers change?
    """,
    working=r"""
    (a) Suppose it took $\ell$ left steps, and so $m + \ell$ right ones. The expected rates are then
    $(\alpha_+ + m + \ell)/(\beta + t)$ and $(\alpha_- + \ell)/(\beta + t)$. The unknown $\ell$
    cancels, leaving $(\alpha_+ - \alpha_- + m)/(\beta + t) = @a$.

    (b) With $x = t/(\beta + t) = @x$, the arrivals with $\ell$ left steps have relative weight
    $(\alpha_+ + m)_\ell \, (\alpha_-)_\ell \, x^{2\ell} / ((m + 1)_\ell \, \ell!)$. The weights add
    up to @total, and the first is 1. So the probability is @b.

    (c) No. For any rates and any $\ell$, the density of arriving is $m/t$ times the chance of being
    there, and a constant factor drops out of Bayes' rule.
    """,
)
def telling_arrival(alpha_p: float, alpha_m: float, beta: float, m: int, t: float) -> Values:
    x, weights = t / (beta + t), [1.0]
    for j in range(300):
        weights.append(
            weights[-1] * (alpha_p + m + j) * (alpha_m + j) * x * x / ((m + 1 + j) * (j + 1))
        )
    total = fsum(weights)
    return {"x": x, "total": total, "a": (alpha_p - alpha_m + m) / (beta + t), "b": 1 / total}


@problem(
    chapter=7,
    title="A checkpoint",
    numbers={
        "percent": between(40, 85),
        "q": between(0.36, 0.47, 0.005),
        "near": between(2, 5),
        "m": between(7, 12),
    },
    question=r"""
    In a crowd, @percent% of the walkers have the bias $q = @q$, and the rest have $q = 0.6$. There
    is a checkpoint on site @near, and the target is at $m = @m$. You can wait for ever.

    (a) Of the walkers that reach the checkpoint, what share have the smaller bias?

    (b) A walker has just reached the checkpoint. What is the chance that it never reaches the
    target?

    (c) No walker has a memory. Why, then, is this not the chance that a new walker fails to cover
    the same distance?
    """,
    working=r"""
    A walker with the smaller bias ever gains one site with chance $h = q/(1 - q) = @h$, and $j$
    sites with chance $h^j$. The other kind always gets there.

    (a) With $w = @w$, Bayes' rule gives $w h^{@near} / (w h^{@near} + 1 - w) = @a$.

    (b) Only that kind can fail. It has @rest sites to go, so the chance is
    $@a \times (1 - h^{@rest}) = @b$.

    (c) The checkpoint filters the crowd. Each walker starts afresh there, but fewer of them have
    the smaller bias. A new walker fails with chance @fresh.
    """,
)
def checkpoint(percent: int, q: float, near: int, m: int) -> Values:
    w, h, rest = percent / 100, q / (1 - q), m - near
    share, fails = w * h**near / (w * h**near + 1 - w), 1 - h**rest
    require(fails < 0.97)  # or the two answers would be alike
    return {"w": w, "h": h, "rest": rest, "fresh": w * fails, "a": share, "b": share * fails}


@problem(
    chapter=7,
    title="The film runs out",
    numbers={
        "alpha_p": between(0.3, 0.9, 0.05),
        "beta": between(1, 5, 0.1),
        "t_max": between(10, 40),
    },
    question=r"""
    Walkers never step left, and their right rates have a gamma law with $\alpha_+ = @alpha_p$ and
    $\beta = @beta$. The target is at $m = 1$. A film lasts until $t_\mathrm{max} = @t_max$, and the
    experimenter ignores every walker that has not arrived by then.

    (a) What median arrival time does she report?

    (b) What mean does she report?

    (c) What happens to each as the film gets longer? How could she get the true median from the
    film that she has?
    """,
    working=r"""
    Averaging $e^{-\gamma_+ t}$ gives $S(t) = (1 + t/\beta)^{-\alpha_+}$. She misses a share
    $s = S(t_\mathrm{max}) = @missed$.

    (a) Half of her arrivals are in when $S(t) = (1 + s)/2$, which is at $t = @a$.

    (b) The area under $S$ up to $t_\mathrm{max}$ is @area. The walkers that she missed contribute
    $s \, t_\mathrm{max}$ to it. Take that away and divide by $1 - s$, to get @b.

    (c) The median settles at @median. The mean grows without limit, since $\alpha_+ < 1$. She
    should count the missing walkers as late: more than half arrive, so that is all she needs.
    """,
)
def short_film(alpha_p: float, beta: float, t_max: float) -> Values:
    missed = (1 + t_max / beta) ** -alpha_p
    require(missed < 0.45)
    area = ((beta + t_max) * missed - beta) / (1 - alpha_p)
    return {
        "missed": missed,
        "area": area,
        "median": beta * (2 ** (1 / alpha_p) - 1),
        "a": beta * (((1 + missed) / 2) ** (-1 / alpha_p) - 1),
        "b": (area - missed * t_max) / (1 - missed),
    }


@problem(
    chapter=8,
    title="Sisters",
    numbers={
        "alpha_p": between(0.4, 1.5, 0.05),
        "beta": between(5, 30),
        "broods": between(2, 5),
        "n": between(6, 20),
    },
    question=r"""
    A team is made of @broods broods, each of @n sisters. Each brood draws one right rate from the
    gamma law with $\alpha_+ = @alpha_p$ and $\beta = @beta$, and its sisters share it. They step
    independently, and never to the left. The target is at $m = 1$.

    (a) Find the median time of the team's first arrival.

    (b) By what time are 99% of such races over?

    (c) Find both times for a team of the same size in which every walker draws its own rate. Which
    of the two suffers more from sharing, and why?
    """,
    working=r"""
    A brood of $n$ acts as one walker with $n$ times the rate. Average over each of the $B$ broods,
    and multiply: nobody has arrived with chance $(1 + nt/\beta)^{-B\alpha_+}$. This equals $s$ at
    $t = (\beta/n) (s^{-1/(B\alpha_+)} - 1)$.

    (a) Put $s = 0.5$, to get @a.

    (b) Put $s = 0.01$, to get @b.

    (c) Now $S = (1 + t/\beta)^{-nB\alpha_+}$, and the times are @median and @late. The second
    suffers more. A slow race needs every draw to be poor, which is far likelier with few draws.
    """,
)
def sisters(alpha_p: float, beta: float, broods: int, n: int) -> Values:
    def time(survival: float, draws: int, sharing: int) -> float:
        return beta / sharing * (pow(survival, -1 / (draws * alpha_p)) - 1)

    alone = {"median": time(0.5, broods * n, 1), "late": time(0.01, broods * n, 1)}
    return alone | {"a": time(0.5, broods, n), "b": time(0.01, broods, n)}


@problem(
    chapter=8,
    title="Fresh legs",
    numbers={
        "alpha_p": between(0.1, 0.4, 0.02),
        "beta": between(1, 4, 0.1),
        "n": between(3, 7),
        "s": between(2, 5, 0.5),
        "t": between(6, 10, 0.5),
    },
    question=r"""
    Walkers never step left, and each draws its right rate from the gamma law with
    $\alpha_+ = @alpha_p$ and $\beta = @beta$. The target is at $m = 1$. A cell sends out @n of
    them. If none has arrived by time $s = @s$, it replaces them all with @n new ones.

    (a) What is the probability that nobody has arrived by $t = @t$?

    (b) How low could that probability be made, by a better choice of $s$?

    (c) Compare with never replacing them. What would the twin gain from a replacement?
    """,
    working=r"""
    One team of $N$ survives for a time $u$ with chance $(1 + u/\beta)^{-N\alpha_+}$, and the two
    teams are independent.

    (a) The chance is $((1 + s/\beta)(1 + (t - s)/\beta))^{-N\alpha_+} = @a$.

    (b) The two factors have a fixed sum, so their product is greatest when they are equal. At
    $s = t/2$ the chance is $(1 + t/(2\beta))^{-2N\alpha_+} = @b$.

    (c) Without replacement it is @never. A team that has failed so far is probably a slow one, so
    a new draw helps. The twin gains nothing: its old walkers are as good as new.
    """,
)
def fresh_legs(alpha_p: float, beta: float, n: int, s: float, t: float) -> Values:
    def survival(u: float) -> float:
        return pow(1 + u / beta, -n * alpha_p)

    chosen, best = survival(s) * survival(t - s), survival(t / 2) ** 2
    require(best > 1e-3 and chosen > 1.03 * best)
    return {"never": survival(t), "a": chosen, "b": best}


@problem(
    chapter=9,
    title="The price of one more step",
    numbers={
        "alpha_p": between(1, 4, 0.1),
        "beta": between(20, 90),
        "m": between(2, 4),
        "billions": between(10, 90),
    },
    question=r"""
    A crowd of @billions thousand million walkers has $\alpha_+ = @alpha_p$, $\alpha_- = 1$ and
    $\beta = @beta$. The target is at $m = @m$. Use the Weibull limit.

    (a) Find the median time of the first arrival.

    (b) The target is moved one site further away. By what factor must the crowd grow, to keep the
    same median?

    (c) Give a reason, from your own numbers, to trust the limit here. Could you trust it at
    $m = 50$?
    """,
    working=r"""
    At short times $F_m \approx C_m t^m$, where $C_m = (\alpha_+)_m / (m! \, \beta^m)$. The median
    solves $N C_m t^m = \ln 2$.

    (a) Here $C_m \beta^m = @constant$, so $t = @a$.

    (b) To keep $N F$ the same, the crowd must grow by
    $C_m / (C_{m+1} t) = (m + 1) \, \beta / ((\alpha_+ + m) \, t) = @b$.

    (c) The limit neglects terms of relative size about $(\alpha + m) \, t/\beta$, which is only
    @small. At $m = 50$ it gives a median comparable with $\beta$, and fails: it needs
    $\ln N \gg m$.
    """,
)
def one_more_step(alpha_p: float, beta: float, m: int, billions: int) -> Values:
    constant = rising(alpha_p, m) / factorial(m)
    t = beta * (log(2) / (billions * 1e9 * constant)) ** (1 / m)
    steps = {"constant": constant, "small": (alpha_p + 1 + m) * t / beta}
    return steps | {"a": t, "b": (m + 1) * beta / ((alpha_p + m) * t)}


@problem(
    chapter=10,
    title="Two failed replications",
    numbers={
        "beta": between(1.3, 3.5, 0.05),
        "t": between(2, 9, 0.01),
        "n": between(200, 900, 50),
        "percent": between(12, 36),
    },
    question=r"""
    You are asked to referee two studies of races between heterogeneous walkers.

    (a) The first means to use $\beta = @beta$, and reports a median fastest time of @t. But its
    program draws rates with `rng.gamma(alpha, beta)`, whose second argument is a *scale*. What
    should it have reported?

    (b) The second prints a median for $N = @n$. In your own very long simulation, only @percent%
    of such races are over by that time. If its only fault is a misprinted $N$, what $N$ did it
    use? Do not round to a whole number.

    (c) Each study also reports a speed-up over a twin, made from the mean rates of its own
    walkers. Does the first fault spoil that? Does the second?
    """,
    working=r"""
    (a) The program used the rate parameter $1/\beta$. Every time is proportional to the rate
    parameter, so multiply by $\beta^2$ to get @a.

    (b) At the printed time $S^{@n} = @left$, and the study had $S^N = 1/2$. So
    $N = @n \ln(1/2) / \ln @left = @b$. We need to know nothing else about $S$.

    (c) The first does not, since both crowds run on the same wrong clock. The second does in
    general, since the two medians fall at different rates as $N$ grows.
    """,
)
def referee(beta: float, t: float, n: int, percent: int) -> Values:
    left = 1 - percent / 100
    return {"left": left, "a": t * beta * beta, "b": n * log(0.5) / log(left)}
