import pytest

LESSON = """format = 1
title = "Two degrees"
[[step]]
tab = "Overview"
figures = ["Euler errors"]
controls = ["gamma"]
text = "The quadratic wins."
prediction = { question = "Which is better?", options = ["Linear", "Quadratic"], answer = 2 }
annotation = [{ figure = "Euler errors", text = "Lower is better" }]
run = [{ model = "growth", method = "simulation", settings = { degree = [1, 2], periods = 400 } }]
"""


@pytest.fixture
def window(user, tmp_path):
    (path := tmp_path / "own.lesson").write_text(LESSON)
    window = user.start({"degree": 1, "periods": 100})
    window.files.open(str(path))
    return window


@pytest.mark.parametrize(("option", "verdict"), [(0, "Not quite. The answer: Quadratic"), (1, "Right: Quadratic")])
def test_the_answer_is_hidden_until_a_prediction_is_made(window, option, verdict):
    lesson = window.lesson
    assert lesson.question.isVisible() and "Which is better?" in lesson.question.text.toPlainText()
    assert not (window.tabs.isVisible() or window.table.isVisible() or "wins" in lesson.text.toPlainText())
    lesson.question.options[option].click()
    assert window.tabs.isVisible() and not lesson.question.isVisible()
    assert verdict in lesson.text.toPlainText() and "wins" in lesson.text.toPlainText()


def test_a_control_changes_every_run_and_annotations_last_only_while_true(user, window):
    def annotations():
        return [callout.text for callout in user.card("Euler errors").plot.content.callouts]

    window.lesson.question.options[1].click()
    assert annotations() == ["Lower is better"]
    assert [title for title, _ in window.tabs.on_show()] == ["Euler errors"]
    assert list(window.lesson.form.editors) == ["gamma"] and not window.side.isVisible()
    window.session.select_colour(1)
    user.type(window.lesson.form, "gamma", "2")
    assert annotations() == []
    assert [run.record.parameters["gamma"] for run in window.session.runs] == [2, 2]
    window.commands.undo.trigger()
    assert annotations() == ["Lower is better"]
    window.lesson.leave.trigger()
    assert annotations() == [] and window.side.isVisible() and len(window.tabs.on_show()) > 1


def begin(user, tmp_path, text):
    (path := tmp_path / "other.lesson").write_text(text)
    window = user.start({"degree": 1, "periods": 100})
    window.files.open(str(path))
    return window


def titles(window):
    return [figure.title for figure in window.tabs.page.shown]


def test_next_reveals_a_prediction_before_it_moves_on(user, tmp_path):
    lesson = begin(user, tmp_path, LESSON + LESSON[LESSON.index("[[step]]") :]).lesson
    places = []
    while lesson.next.isEnabled():
        lesson.next.trigger()
        places.append((lesson.at, lesson.asking))
    assert places == [(0, False), (1, True), (1, False)]
    assert "The answer: Quadratic" in lesson.text.toPlainText()


@pytest.mark.parametrize("figures", [["Euler errors"], ["Euler errors", "Convergence"]])
def test_only_the_figures_of_the_step_are_enlarged(user, tmp_path, figures):
    window = begin(user, tmp_path, LESSON.replace('["Euler errors"]', str(figures)))
    window.lesson.next.trigger()
    user.wait()
    together = titles(window)
    assert sorted(together) == sorted(figures)
    for expected in [*([title] for title in together), together]:
        window.menus.maximise.trigger()
        assert titles(window) == expected


ENDING = """format = 1
[[step]]
figures = ["Where the solution ends"]
controls = ["shock_scale"]
run = [{ model = "nk-zlb", method = "galerkin", settings = { degree = 2, nodes = 7, test_periods = 50 } }]
"""


def test_a_figure_that_depends_on_how_a_run_ends_comes_when_it_does(user, tmp_path):
    window = begin(user, tmp_path, ENDING)
    for scale, offered in (("0.9", True), ("0.2", False), ("0.8", True)):
        user.type(window.lesson.form, "shock_scale", scale)
        user.wait()
        assert (titles(window) == ["Where the solution ends"]) == offered
