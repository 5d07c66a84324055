"""What the tags and conditions of occbin_constraints say, for the methods that follow them and for the judge."""

from saddlepath.language.equations import Equation, Equations
from saddlepath.numerics.symbolic.graph import Node

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


def regime_wanted(equation: Equation) -> dict[str, bool]:
    """For each constraint that its tags name, whether that must bind for the equation to apply."""
    tagged = ((name.strip(), word) for word in ("bind", "relax") for name in equation.tags.get(word, "").split(","))
    return {name: word == "bind" for name, word in tagged if name}


def forms_of(equations: Equations, equation: Equation) -> list[Equation]:
    """The equation, and those that replace it in other regimes."""
    if "relax" not in equation.tags or "name" not in equation.tags:
        return [equation]
    return [equation, *(form for form in equations.binding if form.tags.get("name") == equation.tags["name"])]


def margin(condition: Node) -> Node | None:
    """Positive where the condition holds. None unless it is one inequality."""
    if condition.op not in _OPPOSITES:
        return None
    first, second = condition.arguments
    return first - second if condition.op[0] == ">" else second - first


def _opposite(condition: Node) -> Node:
    flipped = _OPPOSITES.get(condition.op)
    return condition.graph.apply(flipped, *condition.arguments) if flipped else 1 - condition


def conditions(equations: Equations) -> dict[str, tuple[Node, Node]]:
    """Each constraint's conditions to bind and to relax. By default the second is the opposite of the first."""
    return {
        name: (written["bind"], written.get("relax") or _opposite(written["bind"]))
        for name, written in equations.constraints.items()
        if "bind" in written
    }
