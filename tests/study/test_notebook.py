import json
import sys
from pathlib import Path

import numpy as np
import pytest

import saddlepath
from saddlepath import InputError, decision_rule, plot, solve, to_pandas
from saddlepath.figures import figures_for
from saddlepath.figures.view import views_of
from saddlepath.study import origins
from saddlepath.study.driver import Run

CLOSED_FORM = {"delta": 1}


def test_records_make_a_table_whether_objects_or_json():
    records = [solve("rbc", "perturbation", {"gamma": 3}, {"order": order}) for order in (1, 2)]
    records.append(solve("rbc", "no-such-method"))
    table = to_pandas(records)
    assert list(table["status"]) == ["solved", "solved", "invalid"]
    assert list(table["settings.order"][:2]) == [1, 2] and table["parameters.gamma"][0] == 3
    assert table["euler_mean"][1] == records[1].metrics["euler_mean"] and np.isnan(table["euler_mean"][2])
    printed = json.loads(json.dumps({"runs": [record.to_dict() for record in records]}))
    assert to_pandas(printed).equals(table)
    assert (len(to_pandas(records[0])), len(to_pandas([]))) == (1, 0)
    with pytest.raises(InputError, match="is not a record"):
        to_pandas("results.json")


def test_without_pandas_the_remedy_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        to_pandas([])


def test_every_figure_of_the_window_can_be_drawn():
    records = [solve("rbc", "perturbation", settings={"order": order, "test_periods": 50}) for order in (1, 2)]
    for tab, figures in figures_for(views_of([origins.run_of(record) for record in records])).items():
        for title in {figure.title for figure in figures}:
            assert plot(records, title, tab=tab).axes[0].get_children()
    figure = plot(records[0], "Response", picks={"variable": "c"})
    drawn = [line.get_ydata() for line in figure.axes[0].lines]
    assert any(np.allclose(y, records[0].results["irf"]["e_z"]["c"]) for y in drawn if len(y) > 2)
    assert figure._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(InputError, match=r"(?i)convergence|response"):
        plot(records, "Responce")
    with pytest.raises(InputError, match="one model"):
        plot([records[0], solve("growth", "perturbation")], "Policy")


@pytest.mark.parametrize(
    ("method", "settings", "error"),
    [
        ("simulation", {"degree": 3}, 1e-5),
        ("perturbation", {"order": 3}, 1e-5),
        ("collocation", {"degree": 4}, 1e-5),
        ("value-iteration", {"points": 1000}, 2e-3),
    ],
)
def test_each_family_gives_the_closed_form_at_the_users_own_states(method, settings, error):
    rule = decision_rule(solve("growth", method, CLOSED_FORM, settings))
    k, z = rule.states["k"] * np.array([[0.97], [1.04]]), np.array([0.98, 1.0, 1.03])
    decided = rule(k=k, z=z)
    assert decided["k_next"] == pytest.approx(0.36 * 0.99 * z * k**0.36, rel=error)
    assert decided["k_next"] + decided["c"] == pytest.approx(z * k**0.36)
    assert isinstance(rule()["k_next"], float)


def test_a_model_files_rule_takes_its_lags_and_shocks():
    text = "var x y; varexo e; model; x = 0.5*x(-1) + 0.2*x(-2) + e; y = x^2; end; shocks; var e = 1; end;"
    record = solve("m.mod", "perturbation", settings={"order": 2}, files={"m.mod": text})
    rule = decision_rule(record)
    assert rule.states == {"x(-1)": 0, "x(-2)": 0, "e": 0}
    decided = rule({"x(-1)": [1, 2], "x(-2)": 5}, e=0.5)
    assert np.array(list(decided.values())) == pytest.approx(np.array([[2, 2.5], [4, 6.25]]))
    for call, message in (
        (lambda: rule(x=1), r"x\(-1\)"),
        (lambda: rule([1, 2]), "by name"),
        (lambda: rule({"x(-1)": [1, 2]}, e=[1, 2, 3]), "shapes"),
        (lambda: rule(e=np.nan), "finite"),
    ):
        with pytest.raises(InputError, match=message):
            call()


def test_rules_on_grids_match_their_tables_and_refuse_to_extrapolate():
    record = solve("growth-markov", "policy-iteration", settings={"points": 50})
    grid, rule = np.array(record.results["capital"]), decision_rule(record)
    assert rule(k=grid, shock=1)["k_next"] == pytest.approx(grid[record.results["policy_index"][1]])
    for states, message in (({"k": 2 * grid[-1]}, "outside"), ({"shock": 0.5}, "whole number")):
        with pytest.raises(InputError, match=message):
            rule(states)
    record = solve("aiyagari", "stationary", settings={"points": 40})
    rich, poor = (decision_rule(record)(a=a, skill=2) for a in (5.0, 1.0))
    extra = rich["saving"] + rich["consumption"] - poor["saving"] - poor["consumption"]
    assert extra == pytest.approx(4 * (1 + record.results["steady_state"]["r"]))
    floor = decision_rule(
        solve("capital-floor", "fine-grid", settings={"points": 48, "state_points": 12, "periods": 9})
    )
    assert floor()["k"] == pytest.approx(floor.states["k(-1)"], abs=0.02)


def test_a_record_whose_run_is_gone_is_solved_again(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text('format = 1\n[[run]]\nmodel = "rbc"\nmethod = "perturbation"\nsettings = { order = 2 }')
    (record,) = saddlepath.run_study(study)
    direct = decision_rule(solve("rbc", "perturbation", settings={"order": 2}))(e_z=0.02)
    assert decision_rule(record)(e_z=0.02) == decision_rule(record.to_dict())(e_z=0.02) == direct


def test_a_printed_record_is_refused_if_its_file_now_gives_other_numbers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "var x; varexo e; model; x = 0.5*x(-1) + e; end; shocks; var e = 1; end; stoch_simul(order=1);"
    (tmp_path / "m.mod").write_text(text + " shocks; var e = 4; end; stoch_simul(order=1);")
    first, second = saddlepath.run_study("m.mod")
    assert max(line.get_ydata()[0] for line in plot(second, "Response").axes[0].lines) == pytest.approx(2)
    with pytest.raises(InputError, match="later command"):
        plot(second.to_dict(), "Response")
    (tmp_path / "m.mod").write_text(text.replace("0.5", "0.6"))
    assert decision_rule(first)({"x(-1)": 1})["x"] == pytest.approx(0.5)
    with pytest.raises(InputError, match="may have changed"):
        decision_rule(first.to_dict())


def test_a_workspace_gives_its_records_without_solving(monkeypatch):
    monkeypatch.setattr(Run, "_solve", lambda *_: pytest.fail("It began to solve."))
    formats = Path(__file__).parents[1] / "formats" / "1"
    records = saddlepath.run_study(formats / "workspace.saddle")
    assert plot(records[0], "Convergence").axes[0].lines
    assert [record.status for record in saddlepath.run_study(formats / "sweep.saddle")] == [
        "solved",
        "solved",
        "invalid",
    ]


def test_picks_go_by_the_windows_words_and_failures_are_named():
    records = [solve("rbc", "perturbation", settings={"order": order, "test_periods": 50}) for order in (1, 2)]
    lines = plot(records, "Response", picks={"Show": "levels", "variable": "Consumption"}).axes[0].lines
    assert any(
        np.allclose(line.get_ydata(), records[0].results["irf"]["e_z"]["c"])
        for line in lines
        if len(line.get_ydata()) > 2
    )
    with pytest.raises(InputError, match="'Responses', 'Minus order 1'"):
        plot(records, "Response", picks={"show": "logs"})
    with pytest.warns(UserWarning, match="Record 2 ended as invalid"):
        plot([*records, solve("rbc", "perturbation", {"no": 1})], "Response")
    with pytest.raises(InputError, match="nothing to draw"):
        plot(solve("rbc", "perturbation", {"no": 1}), "Response")


def test_a_method_without_a_rule_says_so():
    for record in (solve("rbc", "steady-state"), solve("rbc", "perturbation", {"beta": 7})):
        with pytest.raises(InputError, match="no decision rule"):
            decision_rule(record)
