import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import derive
from tests.support import ROOT

EXAMPLES = ROOT / "docs" / "examples"
TENTHS = st.integers(1, 9)


@given(
    st.lists(st.tuples(st.integers(0, 50), st.integers(0, 50)), min_size=2, max_size=3),
    TENTHS,
    TENTHS,
    TENTHS,
)
def test_rules_agree_with_enumeration(losses, g, a, b):
    prior, chances = np.array([g, 10 - g]), np.array([[a, b], [10 - a, 10 - b]])
    found = derive.decide(
        {
            "states": ["s", "t"],
            "prior": list(prior / 10),
            "losses": {f"a{i}": pair for i, pair in enumerate(losses)},
            "test": {"outcomes": {"x": list(chances[0] / 10), "y": list(chances[1] / 10)}},
        },
        digits=10,
    )
    risks = [
        (np.array([losses[i] for i in rule]) * chances).sum(0)
        for rule in itertools.product(range(len(losses)), repeat=2)
    ]
    for rule, risk in zip(found.rules, risks, strict=True):
        assert [float(rule.risk.s), float(rule.risk.t), float(rule.bayes_risk)] == pytest.approx(
            [*risk / 10, risk @ prior / 100]
        )
        assert bool(rule.dominated_by) == any((r <= risk).all() and (r < risk).any() for r in risks)
    assert float(found.bayes_risk) == pytest.approx(min(risk @ prior for risk in risks) / 100)


def test_best_size_with_a_few_states():
    def net(n):
        joint = stats.binom.pmf(np.arange(n + 1)[:, None], n, [0.1, 0.7]) * [0.7, 0.3]
        return 24 - np.minimum(joint @ [0, 100], joint @ [30, 10]).sum() - 1.5 * n

    found, counted = (
        derive.decide(EXAMPLES / "valves.toml"),
        derive.decide(
            {
                "prior": {"0.1": 0.7, "0.7": 0.3},
                "losses": {"accept": [0, 100], "reject": [30, 10]},
                "test": {"model": "binomial", "cost": 1.5},
            }
        ),
    )
    assert found.bayes_rule == {"pass": "accept", "fail": "reject"}
    assert found.best_size == counted.best_size == max(range(40), key=net)
    assert float(found.best_net_value) == pytest.approx(net(int(found.best_size)), rel=1e-5)


def test_best_size_with_a_beta_prior():
    def net(n):
        k = np.arange(n + 1)
        return (
            100
            - stats.betabinom.pmf(k, n, 1, 9) @ np.minimum(1000 * (k + 1) / (n + 10), 120)
            - n / 2
        )

    found = derive.decide(EXAMPLES / "sampling_plan.toml", digits=10)
    assert found.best_size == max(range(1, 200), key=net)
    assert [float(row.net) for row in found.sizes[1:]] == pytest.approx(
        [net(n) for n in range(1, len(found.sizes))]
    )
    regret = integrate.quad(lambda p: (1000 * p - 120) * stats.beta.pdf(p, 1, 9), 0.12, 1)[0]
    assert float(found.perfect_value) == pytest.approx(regret)


def test_poisson_test_with_named_rules():
    losses = {"keep": "100*lambda", "replace": 60, "scrap": "200 + lambda"}
    problem = {
        "prior": "gamma:2,4",
        "losses": losses,
        "test": {"model": "poisson", "size": 2.5},
        "rules": {"strict": ["keep", "scrap"]},
    }
    found, k = derive.decide(problem, digits=10), np.arange(200)
    chances, means = stats.nbinom.pmf(k, 2, 4 / 6.5), (k + 2) / 6.5
    assert float(found.bayes_risk) == pytest.approx(chances @ np.minimum(100 * means, 60))
    assert float(found.rules[0].bayes_risk) == pytest.approx(
        chances @ np.where(k, 200 + means, 100 * means)
    )
    assert found.rules[0].dominated_by


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("[0.7, 0.3]", "[0.7, 0.4]"), "the prior must be probabilities that sum to 1"),
        (("[0, 100]", "[0]"), "losses.accept needs one number for each"),
        (("[0.9, 0.3]", "[0.8, 0.3]"), "the outcomes in state good"),
        (("size", "sise"), "unknown key 'sise'"),
        (("format = 1", "format = 2"), "reads format 1"),
        (("[losses]", "[losses"), "line 6"),
        (("size = 1", "size = 1.5"), "whole number"),
    ],
)
def test_refusals(change, message, tmp_path):
    (file := tmp_path / "problem.toml").write_text(
        (EXAMPLES / "valves.toml").read_text().replace(*change)
    )
    with pytest.raises(derive.InputError, match=message):
        derive.decide(file)
