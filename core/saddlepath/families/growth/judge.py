"""Euler errors of a decision rule, and its distance from the closed form."""

from dataclasses import dataclass

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.base.runtime import checkpoint
from saddlepath.contracts.judge import Standard, TestPath, Verdict, judge_of
from saddlepath.contracts.method import Solution
from saddlepath.families.growth.capital_rule import capital_rule
from saddlepath.families.growth.solutions import DecisionRule
from saddlepath.numerics.quadrature import Quadrature, affordable_rule, quadrature

_TEST_NODES = 10  # for each shock, as in the test of Judd, Maliar and Maliar (2009)
_BATCH_ENTRIES = 2**17  # states times nodes at once, which keeps each array to a megabyte


@dataclass(frozen=True, eq=False)
class Visits:
    """The states that a rule visits on a test path, up to its first infeasible choice."""

    k: Floats
    z: Floats
    k_next: Floats


def visits(rule: DecisionRule, test: TestPath) -> Visits:
    return follow_rule(rule, rule.form.productivity(test.test_seed, test.test_periods))


def follow_rule(rule: DecisionRule, z: Floats) -> Visits:
    k = rule.simulate(z)
    feasible = (k[1:] > 0).all(axis=1) & (rule.form.consumption(k[:-1], z, k[1:])[:, 0] > 0)
    count = len(z) if feasible.all() else int(feasible.argmin())
    return Visits(k[:count], z[:count], k[1 : count + 1])


def _test_quadrature(stocks: int) -> Quadrature:
    return quadrature(affordable_rule(stocks, product_up_to=2, degree_5_up_to=10), stocks, _TEST_NODES)


def euler_errors(rule: DecisionRule, k: Floats, z: Floats, shocks: Quadrature | None = None) -> Floats:
    """E[beta (c'/c)^-gamma (1 - delta + marginal product')] - 1, for each state and stock.

    This is (62) in Judd, Maliar and Maliar (2009), with the discount factor that is missing there.
    """
    form = rule.form
    nodes, weights = shocks or _test_quadrature(form.stocks)
    multipliers = form.shock_multipliers(nodes)
    k_next = rule.next_capital(k, z)
    c = form.consumption(k, z, k_next)
    expected = np.zeros_like(k)
    batch = max(1, _BATCH_ENTRIES // max(k.size, 1))
    for start in range(0, len(weights), batch):
        checkpoint()
        share = weights[start : start + batch]
        z_next = (multipliers[start : start + batch, None] * z**form.rho).reshape(-1, form.stocks)
        k_at_node = np.tile(k_next, (len(share), 1))
        c_next = form.consumption(k_at_node, z_next, rule.next_capital(k_at_node, z_next))
        growth = np.where(c_next > 0, c_next, np.nan) / np.tile(c, (len(share), 1))
        gross_return = 1 - form.delta + form.alpha * form.technology * z_next * k_at_node ** (form.alpha - 1)
        expected += np.tensordot(share, (growth**-form.gamma * gross_return).reshape(len(share), *k.shape), 1)
    return form.beta * expected - 1


def judge_rule(rule: DecisionRule, test: TestPath) -> Verdict:
    path = visits(rule, test)
    gaps = {"euler": np.abs(euler_errors(rule, path.k, path.z))}
    if exact := rule.form.exact_rule():
        gaps["policy"] = np.abs(path.k_next / exact.next_capital(path.k, path.z) - 1)
    sound = np.isfinite(gaps["euler"]).all(axis=1)
    periods = len(path.k) if sound.all() else int(sound.argmin())
    whole = periods == test.test_periods
    metrics = {}
    for name, gap in gaps.items():
        metrics[f"{name}_mean"] = float(gap.mean()) if whole else np.nan
        metrics[f"{name}_max"] = float(gap.max()) if whole else np.nan
    policy = {name: values[:, 0] if rule.form.stocks == 1 else values.T for name, values in vars(path).items()}
    warning = (
        f"On fresh shocks the rule drives capital or consumption below zero (period {periods + 1}), so it has "
        "no error figures. It holds only near the states it was fitted on: use more of them, or a lower degree."
    )
    return Verdict(metrics, {"policy": policy}, () if whole else (warning,))


@judge_of(Solution)
def rule_for_capital(solution: Solution, standard: Standard) -> Verdict | None:
    """Of any family's method, on an economy that has the Euler form."""
    rule = capital_rule(solution)
    return judge_rule(rule, standard.test_path) if rule else None


JUDGES = [rule_for_capital]
