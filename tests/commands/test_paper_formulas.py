"""Results of van Erp, Linger and van Gelder, and of Atwood, from the densities alone.

The expected formulas are the papers' own, and are only compared against.
"""

import mpmath as mp
import pytest

import derive
from tests.support import assert_digits, assert_same_formula

POINT = {
    "theta": "0.3",
    "tau": "1.7",
    "T": "4.2",
    "t": "0.9",
    "r": 3,
    "kappa": "1.6",
    "P": "2.5",
    "b_1": 1,
    "z": 2,
}


def test_chapter_1_logistic_jacobian_1_10():
    to = ["theta=exp(beta_0+beta_1*z)/(1+exp(beta_0+beta_1*z))", "b_1=beta_1"]
    found = derive.transform("1", ["beta_0=-oo..oo", "beta_1=-oo..oo"], to)
    assert found.jacobian.text == "1/(theta*(1 - theta))"


def test_chapter_1_exponential_survival_2_12_and_2_13():
    found = derive.transform(
        "lambda^r*exp(-lambda*T)", "lambda=0..oo", "theta=exp(-lambda*tau)", normalise=True
    )
    printed = "(T/tau)^(r+1) * (-log(theta))^r/(r!*theta) * exp(log(theta)/tau*T)"
    assert_same_formula(found.density, printed, **POINT)
    assert derive.moments(found.density.text, "theta=0..1").mean.text == "(T/(T + tau))^(r + 1)"


def test_chapter_1_weibull_survival_3_10_and_3_11():
    # P stands for t times the product of the failure times, and T for the sum of kth powers.
    posterior = "k^r * lambda^(k*(r+1)-1) * P^(k-1) * exp(-lambda^k*T)"
    found = derive.transform(
        posterior, ["lambda=0..oo", "k=0..oo"], ["theta=exp(-(lambda*tau)^k)", "kappa=k"]
    )
    assert_same_formula(
        found.jacobian, "(-log(theta))^(-(kappa-1)/kappa)/(tau*kappa*theta)", **POINT
    )
    printed = "P^(kappa-1)*kappa^(r-1)/tau^(kappa*(r+1))"
    printed += " * (-log(theta))^r/theta * exp(log(theta)/tau^kappa*T)"
    assert_same_formula(found.density, printed, **POINT)


def test_chapter_2_poisson_moments_1_9_at_a_general_order():
    found = derive.moments(
        "lambda^n*exp(-lambda*(T+t))",
        "lambda=0..oo",
        of="(lambda*tau)^m/m!*exp(-lambda*tau)",
        order="j",
        at="m=2,n=7,tau=1,T=4,t=1,j=1",
        digits=12,
    )
    printed = "(j*m+n)!/(m!^j*n!) * (tau/(j*tau+T+t))^(j*m) * ((T+t)/(j*tau+T+t))^(n+1)"
    for j in (1, 4, 9):
        assert_same_formula(found.raw, printed, **POINT, m=2, n=7, j=j)
    values = [str(formula.value) for formula in (found.mean, found.skewness, found.kurtosis)]
    assert values == ["0.232568039361", "-1.47435850865", "4.87759710698"]


@pytest.mark.parametrize(
    ("moment", "printed"),
    [
        ("mean", "G1/(k*lambda)"),
        ("variance", "(V)/lambda^2"),
        ("skewness", "(k^3*gamma((k+3)/k) - 6*k*G2*G1 + 2*G1^3)/(k^3*(V)^(3/2))"),
        ("kurtosis", "(k^4*gamma((k+4)/k) - 12*k^2*G3*G1 + 12*k*G2*G1^2 - 3*G1^4)/(k^4*(V)^2)"),
    ],
)
def test_chapter_3_weibull_cumulants_3_4(moment, printed):
    found = derive.moments("k*lambda*(lambda*t)^(k-1)*exp(-(lambda*t)^k)", "t=0..oo")
    printed = printed.replace("V", "gamma((k+2)/k) - gamma((k+1)/k)^2")
    for j in "123":
        printed = printed.replace(f"G{j}", f"gamma({j}/k)")
    assert_same_formula(getattr(found, moment), printed, k="1.3", **{"lambda": "0.4"})


def test_atwood_4_with_its_normaliser_and_posterior_moments():
    prior = derive.prior("binomial", mean=0.1)
    assert prior.density.text == "exp(b*p)/(pi*sqrt(p*(1 - p))*hyp1f1(1/2, 1, b))"
    posterior = derive.moments(
        "exp(b*p)*p^(f-1/2)*(1-p)^(s-1/2)", "p=0..1", at="b=-5.75,f=3,s=25", digits=25
    )
    assert posterior.normaliser.text == "beta(f + 1/2, s + 1/2)*hyp1f1(f + 1/2, f + s + 1, b)"
    with mp.workdps(50):
        mass, first, second = (
            mp.quad(
                lambda p, j=j: mp.exp(-5.75 * p) * p ** (2.5 + j) * (1 - p) ** 24.5, [0, 0.2, 1]
            )
            for j in range(3)
        )
        assert_digits(posterior.mean.value, first / mass, 25)
        assert_digits(posterior.variance.value, second / mass - (first / mass) ** 2, 25)
