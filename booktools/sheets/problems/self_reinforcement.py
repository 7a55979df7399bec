"""Problems on the part "Self-reinforcement"."""

from math import sqrt

from booktools.sheets.problem import Values, between, problem, require, rising


@problem(
    chapter=3,
    title="A forecast",
    numbers={
        "alpha_p": between(0.6, 3, 0.1),
        "alpha_m": between(0.6, 3, 0.1),
        "n": between(8, 16, 2),
        "k": between(2, 6, 2),
        "s": between(20, 60),
    },
    question=r"""
    A walker from a population with $\alpha_+ = @alpha_p$ and $\alpha_- = @alpha_m$ is on site @k
    after @n steps.

    (a) What is the probability that its next three steps all go the same way?

    (b) Find the variance of its displacement over the next @s steps.

    (c) You now learn that all its left steps came last. Should you change your forecast?
    """,
    working=r"""
    It has taken @right right steps and @left left ones. So its bias has a beta law with shapes
    $A = @A$ and $B = @B$.

    (a) By the urn, the chance is $((A)_3 + (B)_3) / (A + B)_3 = @a$.

    (b) The number of right steps in the next $s$ is beta-binomial, and the displacement is twice
    that number less $s$. Its variance is $4 s A B \, (A + B + s) / ((A + B)^2 (A + B + 1)) = @b$.

    (c) No. Every order of the same steps has the same likelihood, so order says nothing about $q$.
    """,
)
def forecast(alpha_p: float, alpha_m: float, n: int, k: int, s: int) -> Values:
    right, left = (n + k) // 2, (n - k) // 2
    A, B = alpha_p + right, alpha_m + left
    same = (rising(A, 3) + rising(B, 3)) / rising(A + B, 3)
    variance = 4 * s * A * B * (A + B + s) / ((A + B) ** 2 * (A + B + 1))
    return {"right": right, "left": left, "A": A, "B": B, "a": same, "b": variance}


@problem(
    chapter=3,
    title="Which flask?",
    numbers={
        "shape": between(0.6, 3, 0.1),
        "percent": between(5, 30),
        "right": between(7, 11),
        "left": between(1, 3),
    },
    question=r"""
    One flask holds a population with $\alpha_+ = \alpha_- = @shape$, and another holds its twin.
    They are mixed, so that @percent% of the walkers come from the first. You pick one walker and
    count its steps: @right to the right, and @left to the left.

    (a) What is the probability that it came from the first flask?

    (b) What is the expected displacement of its next step?

    (c) Could a very long record of directions make you all but certain of its flask? Explain.
    """,
    working=r"""
    With $r$ right steps and $\ell$ left, this path has chance
    $(\alpha_+)_r (\alpha_-)_\ell / (\alpha)_{r + \ell}$ in the first flask and $2^{-(r + \ell)}$
    in the second. The ratio is @ratio.

    (a) Multiply the prior odds by that ratio to get odds of @odds, or a probability of @a.

    (b) A twin's step has mean 0. In the first flask the urn gives
    $(r - \ell) / (\alpha + r + \ell) = @lean$. So the mean is $@a \times @lean = @b$.

    (c) Yes. The share of right steps tends to $q$, which is exactly $1/2$ for a twin and almost
    surely something else for the others. It takes longer the nearer $q$ is to $1/2$.
    """,
)
def which_flask(shape: float, percent: int, right: int, left: int) -> Values:
    n = right + left
    ratio = rising(shape, right) * rising(shape, left) / rising(2 * shape, n) * 2**n
    odds, lean = ratio * percent / (100 - percent), (right - left) / (2 * shape + n)
    first = odds / (1 + odds)
    require(first < 0.85)
    return {"ratio": ratio, "odds": odds, "lean": lean, "a": first, "b": first * lean}


@problem(
    chapter=4,
    title="A drug that does nothing",
    numbers={
        "alpha": between(0.6, 2.4, 0.1),
        "beta": between(1, 4, 0.1),
        "t": between(1, 4, 0.1),
    },
    question=r"""
    A population has $\alpha = @alpha$ and $\beta = @beta$. An experimenter watches until $t = @t$,
    and keeps the walkers that jumped at least twice. He gives them a drug, which has no effect,
    and watches them for the same time again.

    (a) What is their mean number of jumps before the drug?

    (b) What is their mean number of jumps after it?

    (c) What will he conclude, and how should he have designed the experiment?
    """,
    working=r"""
    With $x = t/(\beta + t) = @x$, the chances of no jump and of one are
    $Q_0 = (1 - x)^\alpha = @none$ and $Q_1 = \alpha x Q_0 = @one$.

    (a) Take those two cases out of the mean: $(\alpha t/\beta - Q_1) / (1 - Q_0 - Q_1) = @a$.

    (b) After $n$ jumps the best guess at the rate is $(\alpha + n)/(\beta + t)$. This is linear in
    $n$, so the mean count is $(\alpha + @a) \, x = @b$.

    (c) That the drug slows them. But he picked walkers that were lucky as well as fast, and luck
    does not last. He should have left a random half of those he kept untreated, and compared.
    """,
)
def idle_drug(alpha: float, beta: float, t: float) -> Values:
    x = t / (beta + t)
    none = (1 - x) ** alpha
    one = alpha * x * none
    before = (alpha * t / beta - one) / (1 - none - one)
    return {"x": x, "none": none, "one": one, "a": before, "b": (alpha + before) * x}


@problem(
    chapter=4,
    title="Caught in the act",
    numbers={"alpha": between(1.2, 4.5, 0.05), "beta": between(0.5, 4, 0.05)},
    question=r"""
    A very large population has $\alpha = @alpha$ and $\beta = @beta$. Its walkers are invisible,
    except that each gives a flash when it jumps. You follow the walker that gives the first flash.

    (a) What is the expected total rate of that walker?

    (b) What is the median time until it flashes again?

    (c) Compare the *mean* of that time with the twin's mean wait, and with that of a walker
    picked fairly from the population. Explain the order.
    """,
    working=r"""
    A walker's chance of flashing first is proportional to its rate. Weighting the gamma density by
    $\gamma$ raises its shape to $\alpha + 1$.

    (a) The mean is $(\alpha + 1)/\beta = @a$.

    (b) The wait outlasts $t$ with chance $(\beta/(\beta + t))^{\alpha + 1}$. This is a half at
    $t = \beta \, (2^{1/(\alpha + 1)} - 1) = @b$.

    (c) It is $\beta/\alpha = @twin$, exactly the twin's, since the weight $\gamma$ cancels the
    mean wait $1/\gamma$. A fair pick includes more slow walkers: $\beta/(\alpha - 1) = @fair$.
    """,
)
def first_flash(alpha: float, beta: float) -> Values:
    median = beta * (2 ** (1 / (alpha + 1)) - 1)
    return {"twin": beta / alpha, "fair": beta / (alpha - 1), "a": (alpha + 1) / beta, "b": median}


@problem(
    chapter=5,
    title="Does a lead last?",
    numbers={
        "shape": between(1, 4, 0.1),
        "beta": between(1, 6, 0.1),
        "s": between(0.4, 3, 0.1),
        "t": between(8, 25),
        "k": between(2, 5),
    },
    question=r"""
    A population has $\alpha_+ = \alpha_- = @shape$ and $\beta = @beta$. It is photographed at time
    $s = @s$, and again at $t = @t$.

    (a) Find the correlation coefficient of a walker's positions in the two pictures.

    (b) One walker is on site @k in the first picture. Where do you expect it in the second?

    (c) What does the correlation tend to as $t \to \infty$, here and for the twin? Explain.
    """,
    working=r"""
    Given its rates, a walker's positions have covariance $\gamma s$. The spread of velocities adds
    $\operatorname{Var}(v) \, s t$. The covariance is thus
    $\alpha s/\beta + \alpha s t/\beta^2 = @covariance$, and the variances are @early and @late.

    (a) The correlation is $@covariance / \sqrt{@early \times @late} = @a$.

    (b) After $r$ right steps and $\ell$ left, the expected rates are $(\alpha_+ + r)/(\beta + s)$
    and $(\alpha_- + \ell)/(\beta + s)$. Their difference is $k/(\beta + s)$, whatever $\ell$ was.
    So we expect $k + k \, (t - s)/(\beta + s) = @b$.

    (c) To $\sqrt{s/(\beta + s)} = @limit$, because an early lead is evidence of a lasting
    velocity. The twin's correlation is $\sqrt{s/t}$, which tends to 0: its lead was only luck.
    """,
)
def lasting_lead(shape: float, beta: float, s: float, t: float, k: int) -> Values:
    def covariance(first: float, second: float) -> float:
        return 2 * shape * first * (beta + second) / beta**2

    both, early, late = covariance(s, t), covariance(s, s), covariance(t, t)
    steps = {"covariance": both, "early": early, "late": late, "limit": sqrt(s / (beta + s))}
    return steps | {"a": both / sqrt(early * late), "b": k * (beta + t) / (beta + s)}
