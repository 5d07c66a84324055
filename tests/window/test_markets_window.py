import pytest

from saddlepath_workbench.session.opening import open_workspace
from saddlepath_workbench.window.dialogs.sweep_dialog import SweepDialog


def test_the_economy_behind_the_path(user):
    window = user.open(open_workspace("olg"))
    assert user.series("Transition")["GSQN"].y[39] == pytest.approx(2.8916278154, abs=1e-3)
    assert user.series("Residual against evaluations")["Anderson"].x[-1] < 10
    user.choose(user.card("Population").controls["date"], "149")
    people = user.series("Population")["GSQN"]
    assert people.x[40:80].sum() == pytest.approx(90.39632029)
    user.choose(user.card("Life cycle").controls["profile"], "labour")
    hours = user.series("Life cycle")["GSQN"].y
    assert 0 <= hours[-1] < hours[0] < 1
    assert len(user.card("Capital flows").plot.content.series) == 3 * [run.state for run in window.session.runs].count(
        "solved"
    )


def test_the_cobweb(user):
    user.start({"target": "steady-state", "damping": 0.3}, model="olg", method="gauss-seidel", parameters={"m": 1})
    web = user.series("Cobweb")["Gauss-Seidel"]
    assert (web.x[0], web.x[-1], web.y[-1]) == pytest.approx((3, 3.90294, 3.90294), abs=2e-4)


def test_a_sweep_is_set_up_stopped_resumed_and_saved(user, tmp_path):
    window = user.start({"damping": 0.1}, {"damping": 0.3}, model="olg", method="gauss-seidel")
    window.commands.sweep.trigger()
    dialog = window.findChild(SweepDialog)
    user.qtbot.keyClicks(dialog.lists["parameters", "alpha"], "0.3 1.4")
    assert "out of range" in dialog.foot.message.text()
    dialog.lists["parameters", "alpha"].setText("0.3:0.5:5")
    dialog.lists["parameters", "sigma"].setText("1, 2, 3")
    dialog.jobs.setValue(1)
    dialog.accept()
    sweep = window.session.sweeping.sweep
    user.wait(lambda: sweep.done)
    window.commands.stop.trigger()
    user.wait()
    first = sweep.briefs[0]
    window.commands.run_all.trigger()
    rows = user.card("Summary").table.rows
    assert ([row.cells[1] for row in rows], sweep.briefs[0], window.session.modified) == ([15, 15], first, True)
    assert user.card("Where it converges").plot.content.heat.shape == (3, 5)

    window.session.save(tmp_path / "swept.saddle")
    window.files.open("growth-markov")
    assert "Sweep" not in window.tabs.pages
    window.files.open(str(tmp_path / "swept.saddle"))
    assert user.card("Summary").table.rows == rows
