"""What a form shows of one parameter or setting, over all the runs that an edit of it would reach."""

from collections.abc import Sequence
from dataclasses import dataclass

from saddlepath.base.fields import Field, Value
from saddlepath.study.spec import settings_of
from saddlepath_workbench.session.document import Section
from saddlepath_workbench.session.edits import experiment_fields
from saddlepath_workbench.session.session import Session


@dataclass(frozen=True)
class Control:
    section: Section
    field: Field
    value: Value = None  # in the current run, with defaults and automatic values filled in where known
    given: bool = False  # by the user
    varies: bool = False  # from run to run
    applies: bool = True  # it has an effect in some run
    editable: bool = False
    fault: str = ""


def _control(session: Session, section: Section, field: Field, everywhere: bool) -> Control:
    name = field.name
    reached = session.reached(section, name, everywhere)
    values: list[Value] = []
    given, applies, fault = False, False, ""
    for entry in reached or filter(None, [session.selected]):
        run, chosen = session.run(entry), getattr(entry.spec, section)
        declared = settings_of(entry.spec.method) if section == "settings" else [field]
        effective = (
            getattr(run.job, section) if run.job else {each.name: each.default for each in declared} | dict(chosen)
        )
        values.append(effective.get(name))
        given |= name in chosen
        idle = section == "settings" and run.job is not None and name in run.job.idle
        applies |= not idle and any(each.name == name and each.applies(effective) for each in declared)
        if run.error and run.error.field == name:
            fault = fault or str(run.error)
    varies = any(value != values[0] for value in values)
    return Control(section, field, values[0] if values else field.default, given, varies, applies, bool(reached), fault)


def parameter_controls(session: Session) -> list[Control]:
    return [_control(session, "parameters", field, False) for field in (session.model.fields if session.model else ())]


def setting_controls(session: Session) -> list[Control]:
    fields = settings_of(session.selected.spec.method) if session.selected else ()
    return [_control(session, "settings", field, False) for field in fields if not field.shared]


def experiment_controls(session: Session) -> list[Control]:
    return [_control(session, "settings", field, True) for field in experiment_fields(session.document.in_view)]


def named_controls(session: Session, names: Sequence[str]) -> list[Control]:
    """Those that a lesson asks for. They reach every run. A parameter goes before a setting of the same name."""
    known: dict[str, tuple[Section, Field]] = {}
    for entry in reversed(session.document.in_view):
        known |= {field.name: ("settings", field) for field in settings_of(entry.spec.method)}
    known |= {field.name: ("parameters", field) for field in (session.model.fields if session.model else ())}
    return [_control(session, *known[name], True) for name in names if name in known]
