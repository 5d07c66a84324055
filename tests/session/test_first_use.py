"""What happens on an empty compile cache: the sketch, and compiling ahead."""

import subprocess
import sys

import numpy as np
import pytest

from saddlepath.base import compiled
from saddlepath.base.compiled import interpreting
from saddlepath.contracts.registry import MODELS
from saddlepath.families.households.block import Block, Lottery, asset_grid
from saddlepath.families.markets.form import STEADY
from saddlepath.figures import figures_for
from saddlepath.numerics.polynomials import Basis
from saddlepath.study.spec import RunSpec, prepare
from saddlepath_workbench.session import compiling_ahead
from saddlepath_workbench.session.compiling_ahead import CompilingAhead, is_compiled, mark_compiled, uncompiled_models
from saddlepath_workbench.session.opening import open_workspace
from saddlepath_workbench.session.sketch import Sketch, draw_sketch


def has_curve(content):
    return any(len(each.x) > 1 and each.colour is not None for each in getattr(content, "series", ()))


@pytest.fixture
def no_compiler(monkeypatch):
    monkeypatch.setattr(compiled._Kernel, "dispatcher", property(lambda _: pytest.fail("a kernel was compiled")))


def test_a_search_for_a_steady_state_has_its_own_curve_without_compiling(no_compiler):
    run = open_workspace("balanced-growth").runs[1].run
    assert run.execute().iterations > 1


@pytest.mark.parametrize("model", [model for model in MODELS if model != "balanced-growth"])
def test_every_other_model_has_curves_in_its_sketch(model, no_compiler, monkeypatch):
    monkeypatch.setattr("saddlepath_workbench.session.sketch._LONGEST_SECONDS", 0)
    runs = [saved.run for saved in open_workspace(model).runs]
    sketch = Sketch(runs)
    sketch.poll()
    while sketch._worker._thread.is_alive() and not any(view.steps for view in sketch.views()):
        sketch._worker._thread.join(0.01)
    sketch.close()
    views = sketch.views()
    first_tab = next(iter(figures_for(views).values()))
    assert any(has_curve(draw_sketch(figure, views, {}).content) for figure in first_tab)
    assert not any(run.history.steps for run in runs)


def test_a_sketch_gives_way_to_runs_that_have_begun_or_were_stopped():
    runs = [saved.run for saved in open_workspace("nk-zlb").runs]
    sketch = Sketch(runs)
    assert sketch.stands_for(runs) and sketch.goes_first
    assert not sketch.stands_for(runs[1:])
    for run in runs:
        run.stop()
    assert not sketch.stands_for(runs)


@pytest.mark.parametrize("model", ["aiyagari", "hank"])
def test_the_numpy_forms_of_the_household_kernels_agree_with_them(model):
    form = prepare(RunSpec(model, "stationary")).problem
    households, prices = form.at_rest(form.guess)
    block = Block(households, asset_grid(households.borrowing, 200.0, 50))

    def some_periods():
        saving, hours = block.tables(5)
        start = block.marginal(block.first_consumption(prices), prices.r)
        marginal = block.backward(start, np.tile(prices, (5, 1)), saving, hours)
        mass = block.first_mass()
        Lottery(block.grid, saving[0]).push(mass, households.chain, 5)
        return marginal, saving, hours, mass

    with interpreting():
        interpreted = some_periods()
    assert (interpreted[1] == block.grid[0]).any(), "the debt limit is part of the test"
    for found, expected in zip(interpreted, some_periods(), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-12)


def test_the_numpy_form_of_a_basis_agrees_with_its_kernel():
    random = np.random.default_rng(0)
    points = random.normal(size=(300, 3))
    basis = Basis.over(points, "hermite", 3)
    coefficients = random.normal(size=(basis.size, 2))
    with interpreting():
        terms, sums = basis.terms(points), basis.combine(points, coefficients)
    np.testing.assert_allclose(terms, basis.terms(points), atol=1e-12)
    np.testing.assert_allclose(sums, basis.combine(points, coefficients), atol=1e-12)


def test_the_steady_state_that_a_sketch_leaves_remembered_is_the_compiled_one():
    form = prepare(RunSpec("olg", "gsqn")).problem
    supply = form.market(STEADY, None)
    with interpreting(), np.errstate(all="ignore"):
        interpreted = supply(form.guess)
    np.testing.assert_array_equal(interpreted, supply(form.guess))


@pytest.fixture
def empty_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    monkeypatch.delenv(compiling_ahead.SWITCH, raising=False)


def test_compiling_ahead_marks_what_it_has_done(empty_cache):
    assert "nk-policy" in uncompiled_models()
    ahead = CompilingAhead()
    ahead.start(["nk-policy"])
    assert ahead.process.wait(timeout=120) == 0
    ahead.close()
    assert "nk-policy" not in uncompiled_models()


def test_compiling_ahead_ends_when_its_parent_is_gone(empty_cache):
    ahead = CompilingAhead()
    ahead.start(["krusell-smith"])
    ahead.process.stdin.close()  # as the system does for a parent that is killed
    assert ahead.process.wait(timeout=120) == 0
    assert not is_compiled("krusell-smith")


def test_nothing_is_compiled_ahead_into_a_cache_that_cannot_be_written(monkeypatch, tmp_path):
    (tmp_path / "a file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "a file" / "kernels"))
    mark_compiled("growth")
    ahead = CompilingAhead()
    ahead.start(uncompiled_models())
    assert ahead.process is None and not is_compiled("growth")


def test_deferred_parts_of_numpy_still_work():
    code = """if True:
        import sys
        from saddlepath_workbench.cli.deferred_imports import defer_unused_imports
        defer_unused_imports()
        import numpy, scipy.linalg
        assert "numpy.f2py.crackfortran" not in sys.modules
        numpy.testing.assert_allclose(scipy.linalg.inv([[2.0]]), 0.5)
        from numpy.f2py import get_include
    """
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
