"""A thousand random actions in the real window."""

import gc
import random
from contextlib import suppress

import psutil

from saddlepath import InputError
from saddlepath.study.driver import Run
from saddlepath_workbench.session.opening import open_workspace

EDITS = {
    "growth": ("gamma", [0.5, 1.0, 2.0], ["perturbation", "collocation", "simulation"]),
    "rbc": ("gamma", [1.0, 2.0, -1.0], ["perturbation", "stacked", "steady-state"]),
    "nk-zlb": ("rho", [0.5, 0.8, 1.5], ["bounds", "perturbation"]),
    "olg": ("alpha", [0.3, 0.4], ["gsqn", "anderson"]),
    "growth-markov": ("delta", [0.025, 1.0], ["policy-iteration", "evolutionary"]),
}


def test_a_thousand_actions(user, tmp_path):
    window, chance = user.open(open_workspace("growth")), random.Random(0)
    session, commands, path = window.session, window.commands, tmp_path / "soak.saddle"

    def edit():
        name, values, _ = EDITS[session.document.model]
        with suppress(InputError):
            session.set_value("parameters", name, chance.choice(values))

    def add():
        if len(session.runs) < 5:
            session.add_run(chance.choice(EDITS[session.document.model][2]))

    def tick_or_select():
        for entry in chance.sample(session.document.in_view, min(len(session.runs), 1)):
            session.select(entry.id)
            session.edit("Tick", session.document.showing(entry.id, chance.random() < 0.7))

    def save_or_reopen():
        window.files.open(str(path)) if path.exists() and chance.random() < 0.5 else session.save(path)

    driving = (commands.run_all, commands.pause, commands.step, commands.stop, commands.undo, commands.redo)
    actions = [
        *(command.trigger for command in (*driving, commands.remove, commands.pin)),
        *(edit, edit, add, tick_or_select),
        lambda: session.choose_model(chance.choice(list(EDITS))),
        lambda: window.tabs.setCurrentIndex(chance.randrange(window.tabs.count())),
        window.menus.tabs.close_current.trigger,
        lambda: window.tabs.show_tab(chance.choice([*window.tabs.offered, "Model"])),
        lambda: chance.choice(list(window.replay.commands.values())).trigger(),
        lambda: chance.random() < 0.3 and save_or_reopen(),
    ]
    megabytes = []
    for count in range(1000):
        chance.choice(actions)()
        ended = {
            session.name(entry): run.state for entry in session.document.in_view if (run := session.run(entry)).record
        }
        window.tick()
        status = [column.heading for column in window.table.content.columns].index("Status")
        shown = {row.cells[0]: row.cells[status] for row in window.table.rows}
        assert shown.items() >= ended.items() or session.playhead.iteration is not None
        user.qtbot.wait(chance.choice([1, 1, 1, 10]))
        assert all(session.run(entry).spec == entry.spec for entry in session.document.entries)
        if count % 100 == 99:
            gc.collect()
            megabytes.append(psutil.Process().memory_info().rss / 2**20)
    assert min(megabytes[-3:]) < max(megabytes[3:6]) + 150

    commands.stop.trigger()
    add()
    commands.run_all.trigger()
    window.tabs.show_tab("Overview")
    user.wait()
    for run in session.runs:
        fresh = Run(run.spec).execute()
        assert (run.record.status, run.record.metrics) == (fresh.status, fresh.metrics)
    assert {row.cells[0] for row in window.table.rows} == set(user.listed)
