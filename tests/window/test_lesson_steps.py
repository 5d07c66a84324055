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
