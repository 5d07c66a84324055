"""What to draw and tabulate, as data. Which figures appear follows from the kind of solution."""

from collections.abc import Sequence

from saddlepath.figures import (
    bounds,
    conditioning,
    cost,
    dynamics,
    grids,
    markets,
    policies,
    progress,
    roots,
    rules,
    summaries,
)
from saddlepath.figures.figure import Figure
from saddlepath.figures.view import RunView

_TABS = (
    "Overview",
    "Responses",
    "Paths",
    "Solver",
    "Bounds",
    "Grid",
    "Economy",
    "Tables",
    "Conditioning",
    "Accuracy",
    "Judge",
    "Cost",
)
_FIGURES = (
    rules.ergodic_set,
    dynamics.response,
    dynamics.path,
    bounds.gap,
    bounds.news,
    bounds.equilibria,
    bounds.matrix,
    bounds.guesses,
    bounds.classes,
    bounds.error_against_uncertainty,
    bounds.distance_from_yardstick,
    grids.policy,
    grids.value,
    grids.error_in_steps,
    *grids.BESIDE_RULES,
    grids.distribution,
    grids.investment,
    grids.hours,
    grids.time_against_size,
    markets.transition,
    markets.cobweb,
    markets.residuals,
    markets.prices,
    markets.pyramid,
    markets.life_cycle,
    markets.capital_flows,
    markets.steady_state,
    roots.level_by_iteration,
    progress.convergence,
    roots.eigenvalues,
    summaries.steady_states_found,
    *dynamics.RESPONSES,
    *dynamics.PATHS,
    roots.path_by_iteration,
    roots.residual_norm,
    roots.step_length,
    roots.damping,
    roots.jacobian_pattern,
    summaries.steady_states,
    summaries.moments,
    rules.policy_function,
    rules.errors_over_state,
    conditioning.condition_number,
    conditioning.singular_values,
    progress.mean_error_by_stage,
    progress.max_error_by_stage,
    progress.distance_by_stage,
    progress.iterations_by_stage,
    rules.distance_over_state,
    policies.policy_slice,
    policies.errors_over_state,
    policies.common_moments,
    policies.reference_distance,
    policies.equation_errors,
    cost.work_precision,
    cost.ranking,
)


def figures_for(views: Sequence[RunView]) -> dict[str, list[Figure]]:
    """The figures that have something to say about these runs, tab by tab."""
    wanted = [figure for figure in _FIGURES if any(map(figure.shows, views))]
    tabs = {tab: [figure for figure in wanted if figure.tab == tab] for tab in _TABS}
    return {tab: figures for tab, figures in tabs.items() if figures}
