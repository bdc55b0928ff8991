import itertools
import math
import random
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import derive
from derive.models.poolability import poolability
from derive.models.systems import unreliability
from tests.support import ROOT, assert_digits, mpf

HPCI = ROOT / "docs" / "examples" / "hpci.tsv"
TOP = "MOOS or [(FTSO or FTSV) and FRFTS] or (FTR and FRFTR)"
NAMES = "ABCD"


def table(counts):
    return [{"mode": mode, "events": k, "trials": n} for mode, (k, n) in counts.items()]


def test_atwoods_example():
    found = derive.system(HPCI, TOP, by="year", prior="cni", check=True, digits=9)
    summary = found.summary
    assert list(map(str, (summary.mean, found.variance, summary.lower, summary.upper))) == [
        "0.0578503039", "0.000611184494", "0.0236099354", "0.103450016",
    ]  # fmt: skip
    assert [group.name for group in found.groups] == list(map(str, range(1987, 1994)))
    assert str(found.groups[0].summary.mean) == "0.0331516683"
    assert (
        str(derive.system(HPCI, TOP, by="Year", digits=10).groups[0].summary.mean)
        == "0.07795860801"
    )
    assert [float(found.check.lower), float(found.check.upper)] == pytest.approx(
        [0.0238, 0.1035], abs=5e-4
    )


def test_table_3_as_printed(tmp_path):
    header = "\t".join(f"<u>{name}</u>" for name in "Year MOOS FTSO FTSV FRFTR FTR FRFTR".split())
    text = (
        f"Table 3. Data summary (failures/demands).\n\n{header}\n"
        + HPCI.read_text().partition("\n")[2]
    )
    (pasted := tmp_path / "pasted.txt").write_text(text)
    found = derive.system(pasted, "MOOS or (FTSO or FTSV) and FRFTR.1 or FTR and FRFTR.2")
    assert found.summary == derive.system(HPCI, TOP).summary
    with pytest.raises(derive.InputError, match="more than one column FRFTR"):
        derive.system(pasted, "FTR and FRFTR")
    pasted.write_text(text.replace("11/170", "12/170"))
    with pytest.raises(derive.InputError, match="row 11, column 'FTSO': the total is 12/170"):
        derive.system(pasted, "FTSO")


def _gate(parts):
    def counted(needed, inputs):
        text = ", ".join(text for text, _ in inputs)
        forms = {
            1: f"({' or '.join(t for t, _ in inputs)})",
            len(inputs): f"({' and '.join(t for t, _ in inputs)})",
        }
        return forms.get(
            needed, f"atleast({needed}, {text})"
        ), lambda s: sum(f(s) for _, f in inputs) >= needed

    lists = st.lists(parts, min_size=2, max_size=4)
    gates = lists.flatmap(
        lambda inputs: st.integers(1, len(inputs)).map(lambda k: counted(k, inputs))
    )
    return gates | parts.map(lambda part: (f"not {part[0]}", lambda s: not part[1](s)))


LEAVES = st.sampled_from([(name, lambda s, i=i: s[i]) for i, name in enumerate(NAMES)])
COUNTS = st.tuples(st.integers(0, 5), st.sampled_from([5, 40, 10**9]))


@given(st.recursive(LEAVES, _gate, max_leaves=10), st.tuples(*[COUNTS] * 4))
def test_moments_agree_with_enumeration(expression, counts):
    text, fails = expression
    failing = [s for s in itertools.product((0, 1), repeat=4) if fails(s)]
    data = table(dict(zip(NAMES, counts, strict=True)))
    if len(failing) in (0, 16):
        with pytest.raises(derive.NoAnswer, match="always"):
            derive.system(data, text)
        return

    def moment(*states):
        product = Fraction(1)
        for (k, n), column in zip(counts, zip(*states, strict=True), strict=True):
            seen = [n - k + Fraction(1, 2), k + Fraction(1, 2)]
            for failed in column:
                product *= seen[failed] / sum(seen)
                seen[failed] += 1
        return product

    mean, found = sum(map(moment, failing)), derive.system(data, text, digits=15)
    assert_digits(found.summary.mean, mpf(mean), 15)
    assert_digits(
        found.variance, mpf(sum(moment(s, t) for s in failing for t in failing) - mean**2), 15
    )


def test_importance():
    a, b, c = 1.5 / 11, 2.5 / 11, 0.5 / 11
    found = derive.system(
        table({"A": (1, 10), "B": (2, 10), "C": (0, 10)}), "A and B or A and C", digits=10
    )
    assert [mode.mode for mode in found.modes] == ["A", "B", "C"]
    second, whole = found.modes[1], a * (b + c - b * c)
    assert [
        float(second.birnbaum),
        float(second.fussell_vesely),
        float(second.risk_achievement),
    ] == pytest.approx([a * (1 - c), 1 - a * c / whole, a / whole])


def test_a_hundred_modes_with_repeats_in_doubles_and_in_balls(monkeypatch):
    chance = random.Random(5)
    data = table({f"M{i}": (chance.randrange(4), 20) for i in range(100)})
    sets = [
        f"atleast(2, M{i}, M{(i + 1) % 100}, M{(i + chance.randrange(2, 5)) % 100})"
        for i in range(100)
    ]
    monkeypatch.setattr(unreliability, "_MOST_BALL_PAIRS", 0)
    rough = derive.system(data, " or ".join(sets), check=True, draws=5000, digits=9)
    assert abs(rough.check.mean - rough.summary.mean) < 4 * rough.check.standard_errors.mean
    assert_digits(
        rough.variance, mpf(derive.system(data, " or ".join(sets), digits=14).variance), 9
    )


@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(4, 7)), min_size=2, max_size=3).filter(
        lambda g: any(k for k, _ in g)
    )
)
def test_poolability_agrees_with_scipy_and_with_enumeration(groups):
    def test(events):
        return stats.chi2_contingency(
            [[k, n - k] for k, n in zip(events, sizes, strict=True)], correction=False
        )

    events, sizes = zip(*groups, strict=True)
    found, truth = poolability([(k, n, 1) for k, n in groups], True, 10), test(events)
    assert [float(found.statistic), float(found.p_value)] == pytest.approx(
        list(truth)[:2], abs=1e-8
    )
    tables = [
        ks for ks in itertools.product(*(range(n + 1) for n in sizes)) if sum(ks) == sum(events)
    ]
    extreme = sum(
        math.prod(map(math.comb, sizes, ks)) for ks in tables if test(ks)[0] >= truth[0] - 1e-9
    )
    assert float(found.exact_p_value) == pytest.approx(extreme / math.comb(sum(sizes), sum(events)))


@pytest.mark.parametrize(
    ("counts", "top", "message"),
    [
        ({"A": (3, 2)}, "A", "row 1, column 'events': 3 events are more than the 2 trials"),
        ({"A": (-1, 2)}, "A", "0 or more"),
        ({"PUMP": (1, 2)}, "PUMP or PUMPS", "PUMPS, which is not in the data; it has PUMP"),
        ({"A": (1, 2)}, "A or (A", r"expected '\)'.*column 8"),
        ({"A": (1, 2)}, "atleast(3, A, A)", "only 2 inputs"),
        ({"A": (1, 2)}, "(" * 500 + "A", "nested"),
    ],
)
def test_refusals(counts, top, message):
    with pytest.raises(derive.InputError, match=message):
        derive.system(table(counts), top)
