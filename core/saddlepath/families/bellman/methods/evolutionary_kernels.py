"""The compiled steps of the evolutionary program: mutation, (15)-(16) in Gomme (1997), and valuation, (11)-(13)."""

import numpy as np

from saddlepath.base.arrays import Floats, Integers
from saddlepath.base.compiled import kernel
from saddlepath.families.bellman.kernels import Preferences, utility


@kernel
def breed(
    preferences: Preferences,
    output: Floats,
    kept: Floats,
    grid: Floats,
    lowest: Integers,
    parent: tuple[Integers, Floats, Floats],
    child: tuple[Integers, Floats, Floats],
    noise: Floats,
    sizes: tuple[float, float],
) -> None:
    """Makes `child` a mutated copy of `parent`. Each is a rule's choices, hours and rewards."""
    parent_policy, parent_hours, parent_rewards = parent
    child_policy, child_hours, child_rewards = child
    capital_size, hours_size = sizes
    labour = preferences[2] < 1.0
    for z in range(len(output)):
        for k in range(len(grid)):
            # (16): the move is truncated towards zero, so that small noise leaves most choices alone.
            choice = min(max(parent_policy[z, k] + int(capital_size * noise[0, z, k]), 0), len(grid) - 1)
            hours = min(max(parent_hours[z, k] + hours_size * noise[1, z, k], 0.0), 1.0) if labour else 1.0
            if choice == parent_policy[z, k] and not labour:
                reward = parent_rewards[z, k]
            elif choice >= lowest[k]:
                reward = utility(preferences, output[z, k], kept[k] - grid[choice], hours)
            else:
                reward = -np.inf
            child_policy[z, k], child_hours[z, k], child_rewards[z, k] = choice, hours, reward


def compete(policies: Integers, rewards: Floats, future: Floats) -> tuple[Floats, Floats, Floats, Integers]:
    """Each rule's count of infeasible states and its total value in the rest; each state's best value and rule."""
    faults, totals = np.zeros(len(policies)), np.zeros(len(policies))
    value, winners = np.full(future.shape, -np.inf), np.zeros(future.shape, np.int64)
    _compete(policies, rewards, future, (faults, totals, value, winners))
    return faults, totals, value, winners


@kernel
def _compete(
    policies: Integers, rewards: Floats, future: Floats, outcome: tuple[Floats, Floats, Floats, Integers]
) -> None:
    faults, totals, value, winners = outcome
    for rule in range(len(policies)):
        for z in range(len(future)):
            total = 0.0
            for k in range(future.shape[1]):
                valued = rewards[rule, z, k] + future[z, np.uint32(policies[rule, z, k])]
                if valued == -np.inf:
                    faults[rule] += 1
                    continue
                total += valued
                if valued > value[z, k]:
                    value[z, k], winners[z, k] = valued, rule
            totals[rule] += total
