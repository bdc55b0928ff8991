"""Cases for the commands that take a formula. Each yields printed numbers with their truths."""

import mpmath as mp

import derive
from tests import oracles
from tests.oracles import rising_root
from tests.support import mpf
from tests.trust.draws import decimal, level, mild_or_extreme, summary_pairs

INTEGRALS = [
    ("x^(a-1)*exp(-b*x)", "x=0..oo", lambda a, b: mp.gamma(a) / b**a),
    ("x^(a-1)*(1-x)^(b-1)", "x=0..1", mp.beta),
    ("exp(-(x-a)^2/b)", "x=-oo..oo", lambda a, b: mp.sqrt(mp.pi * b)),
    ("x^(a-1)*exp(-x)", "x=b..oo", lambda a, b: mp.gammainc(a, b, mp.inf)),
    ("x^(a-1)*exp(-x^b)", "x=0..oo", lambda a, b: mp.gamma(a / b) / b),
    (
        "exp(-a*x-b/x)",
        "x=0..oo",
        lambda a, b: 2 * mp.sqrt(b / a) * mp.besselk(1, 2 * mp.sqrt(a * b)),
    ),
    ("x^a/(exp(b*x)-1)", "x=0..oo", lambda a, b: mp.gamma(a + 1) * mp.zeta(a + 1) / b ** (a + 1)),
    ("exp(-a*x)/(b+x)", "x=0..oo", lambda a, b: mp.exp(a * b) * mp.e1(a * b)),
    ("exp(-a*cosh(x/b))", "x=0..oo", lambda a, b: b * mp.besselk(0, a)),
    ("log(1+a^2*x^2)/(b^2+x^2)", "x=0..oo", lambda a, b: mp.pi / b * mp.log1p(a * b)),
]
SUMS = [
    ("k^2*a^k*exp(-b)/k!", "k=0..oo", lambda a, b: a * (a + 1) * mp.exp(a - b)),
    ("k*exp(-k/a)*b", "k=1..oo", lambda a, b: b / (2 * mp.sinh(1 / (2 * a))) ** 2),
    ("1/(k+a)^(1+b)", "k=0..oo", lambda a, b: mp.extradps(int(b * 4) + 20)(mp.zeta)(1 + b, a)),
    ("(a*b)^k/k!^2", "k=0..oo", lambda a, b: mp.besseli(0, 2 * mp.sqrt(a * b))),
    ("b/(k^2+a^2)", "k=1..oo", lambda a, b: b * (mp.pi * a * mp.coth(mp.pi * a) - 1) / (2 * a * a)),
    ("(-1)^k*b/(k+a)", "k=0..oo", lambda a, b: b * (mp.psi(0, (a + 1) / 2) - mp.psi(0, a / 2)) / 2),
]
DENSITIES = [
    ("x^(a-1)*exp(-(x/b)^a)", "x=0..oo", lambda j, a, b: b**j * mp.gamma(1 + j / a)),
    ("x^(a-1)*(1-x)^(b-1)", "x=0..1", lambda j, a, b: mp.rf(a, j) / mp.rf(a + b, j)),
    ("exp(-(log(x)-b)^2*a/2)/x", "x=0..oo", lambda j, a, b: mp.exp(j * b + j * j / a / 2)),
    ("x^(a-1)*exp(-x)", "x=0..b", lambda j, a, b: mp.gammainc(a + j, 0, b) / mp.gammainc(a, 0, b)),
]
FORMULAS = [
    ("1-exp(-x^a)", lambda x, a: -mp.expm1(-(x**a))),
    ("log(1+x/a)-x/a", lambda x, a: mp.log1p(x / a) - x / a),
    ("gamma(x+a)/gamma(x)", mp.rf),
    ("Phi(-x/a)", lambda x, a: mp.ncdf(-x / a)),
    ("sqrt(x^2+a)-x", lambda x, a: a / (mp.sqrt(x * x + a) + x)),
]


def two_parameters(chance, low=-3, high=3):
    at = {name: mild_or_extreme(chance, low, high) for name in "ab"}
    return at, list(map(mpf, at.values()))


def integrals(chance, digits):
    (text, over, truth), (at, values) = chance.choice(INTEGRALS), two_parameters(chance, -4, 4)
    found = derive.integrate(text, over, at=at, digits=digits, timeout=0)
    yield found.result.value, truth(*values)


def sums(chance, digits):
    (text, over, truth), (at, values) = chance.choice(SUMS), two_parameters(chance, -3, 2.3)
    found = derive.sum(text, over, at=at, digits=digits, timeout=0)
    with mp.extradps(20):
        yield found.result.value, truth(*values)


def moments(chance, digits):
    (text, over, raw), (at, values) = chance.choice(DENSITIES), two_parameters(chance, -2, 3)
    found = derive.moments(text, over, at=at, digits=digits, timeout=0)
    with mp.extradps(60):
        mean, sd, *shape = oracles.shape_of([raw(j, *values) for j in (1, 2, 3, 4)])
    formulas = found.mean, found.variance, found.skewness, found.kurtosis
    yield from zip((f.value for f in formulas), (mean, sd * sd, *shape), strict=True)


def transforms(chance, digits):
    at, (a, b) = two_parameters(chance, -2, 2)
    y = mpf(place := decimal(chance, -6, -0.01))
    to, x, slope = chance.choice(
        [
            ("y=exp(-b*x)", -mp.log(y) / b, 1 / (b * y)),
            ("y=x/(b+x)", b * y / (1 - y), b / (1 - y) ** 2),
            ("y=b/x^2", mp.sqrt(b / y), mp.sqrt(b / y**3) / 2),
        ]
    )
    found = derive.transform(
        "x^(a-1)*exp(-x)", "x=0..oo", to, normalise=True, at=at | {"y": place}, digits=digits
    )
    yield found.density.value, x ** (a - 1) * mp.exp(-x) / mp.gamma(a) * slope


def formula_tables(chance, digits):
    (text, truth), a = chance.choice(FORMULAS), mild_or_extreme(chance, -3, 3)
    places = sorted({decimal(chance, -12, 4) for _ in range(3)})
    found = derive.table(text, vary=f"x={','.join(places)}", at={"a": a}, digits=digits)
    with mp.extradps(40):
        for row, x in zip(found.rows, places, strict=True):
            yield list(row.values())[-1], truth(mpf(x), mpf(a))


def atwood_tables(chance, digits):
    mean, nominal = decimal(chance, chance.choice([-2, -12]), -0.31), level(chance)
    found = derive.table("atwood", mean=mean, nominal=nominal, digits=digits)
    with mp.extradps(30):
        truths = oracles.constrained_binomial(mpf(mean))
        yield from zip((found.rows[0][k] for k in ("b", "alpha", "beta")), truths, strict=True)
        if mpf(mean) > 0.01:
            yield found.cdf_rows[0]["exact"], oracles.constrained_below_fit(mpf(mean), mpf(nominal))


def priors(chance, digits):
    """The Poisson's constrained prior is half a squared normal, scaled."""
    mean, share = decimal(chance, -12, 9), level(chance)
    found = derive.prior("poisson", mean=mean, level=share, digits=digits).to_dict()
    m = mpf(mean)
    yield found["b"], -1 / (2 * m)
    yield from summary_pairs(
        found["summary"],
        [m, m * mp.sqrt(2), mp.sqrt(8), 15],
        lambda p, _: 2 * m * mp.erfinv(p) ** 2,
        share,
    )


def counterexamples(chance, digits):
    n, k = chance.randint(2, 40), chance.randint(1, 5)
    latex = rf"\int_0^\infty x^{{a-1}} e^{{-{n}x}}\,dx = \Gamma(a+{k})/{n}^a"
    (claim,) = derive.verify(latex=latex, assume="a>0", digits=digits).to_dict()["claims"]
    found = claim["counterexample"]
    a = mpf(found["at"]["a"])
    yield found["left"], mp.gamma(a) / n**a
    yield found["right"], mp.gamma(a + k) / n**a


def maximum_entropy(chance, digits):
    """The moments are a beta's, so that a solution exists."""
    a, b = (mpf(decimal(chance, -0.2, 1.3)) for _ in range(2))
    order, share = chance.randint(1, 5), level(chance)
    given = [mp.nstr(mp.rf(a, j) / mp.rf(a + b, j), 12) for j in range(1, order + 1)]
    found = derive.maxent(given, support="0..1", level=share, digits=digits)
    start = derive.maxent(given, support="0..1", digits=8).multipliers
    with mp.extradps(10):
        cuts = [mp.mpf(i) / 16 for i in range(17)]
        nodes = oracles.gauss_nodes(cuts, 5 + (digits > 15))
        c = oracles.maxent_multipliers(list(map(mpf, given)), nodes, start)
    yield from zip(found.multipliers, c, strict=True)

    def density(x):
        return mp.exp(mp.polyval([*c[::-1], 0], x))

    masses = [(x, w * density(x)) for x, w in nodes]
    mass = mp.fsum(w for _, w in masses)

    def below(log_odds):
        end = 1 / (1 + mp.exp(-log_odds))
        return mp.fsum(w * density(x * end) for x, w in nodes) * end / mass

    def quantile(p, start):
        x = min(mpf(start), 0.99999999)
        return 1 / (1 + mp.exp(-rising_root(lambda v: below(v) - p, mp.log(x / (1 - x)))))

    raw = [mp.fsum(w * x**j for x, w in masses) / mass for j in (1, 2, 3, 4)]
    yield found.log_normaliser, mp.log(mass)
    yield from summary_pairs(found.to_dict()["summary"], oracles.shape_of(raw), quantile, share)


maximum_entropy.digits = (4, 6, 6, 10, 12, 30)
CASES = [
    *(integrals, sums, moments, transforms, formula_tables),
    *(atwood_tables, priors, counterexamples, maximum_entropy),
]
