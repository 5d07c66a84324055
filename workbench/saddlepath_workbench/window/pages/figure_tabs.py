"""The tabs of figures. Only the one in view is drawn."""

import time
from collections import defaultdict
from collections.abc import Sequence

from PySide6.QtWidgets import QTabWidget

from saddlepath.base.fields import Value
from saddlepath.figures import figures_for
from saddlepath.figures.figure import Figure
from saddlepath.figures.shapes import Callout, Plot, Table
from saddlepath.figures.sweeps import SWEEP_FIGURES
from saddlepath.figures.view import RunView
from saddlepath.study.driver import Run
from saddlepath.study.lessons import LessonStep
from saddlepath_workbench.session.painter import Painter, Painting, View
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.session.steady_axes import Motion
from saddlepath_workbench.session.sweeping import Sweeping
from saddlepath_workbench.window.pages.description_page import MethodPage, ModelPage
from saddlepath_workbench.window.pages.figure_page import FigurePage
from saddlepath_workbench.window.pages.source_page import SourcePage
from saddlepath_workbench.window.panels.verdict_bar import VerdictBar

_OVERVIEW, _SWEEP, _VERDICT = "Overview", "Sweep", "Verdict"
_PATIENCE_SECONDS = 0.04  # for a frame's figures; slower ones are picked up by a later frame
# After an edit, a quick run is given time to end and a slow one to begin, so that the plots do not flicker.
_TO_END_SECONDS, _TO_BEGIN_SECONDS = 0.05, 0.25


class FigureTabs(QTabWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._painter = Painter()
        self.verdict = VerdictBar()
        self.verdict.setParent(self)
        self.picks: dict[str, Value] = {}
        self.weight = 1.0
        self.offered: dict[str, list[Figure]] = {}
        self._closed: set[str] = set()
        self.pages: dict[str, FigurePage] = {}
        self._descriptions = ModelPage(session), MethodPage(session)
        self.source = SourcePage(session)
        self._model = ""
        self._sweeping: Sweeping | None = None
        self._step: LessonStep | None = None
        self._lit: frozenset[int] = frozenset()
        self._drawn: object = None  # the runs that are on screen
        self._ended: list[Run] = []  # those that had ended when the figures were chosen
        self._motion: Motion = "rest"
        self._sketching = False
        self.addTab(self.source, "Source")
        for page, title in zip(self._descriptions, ("Model", "Method"), strict=True):
            self.addTab(page, title)
        self.setDocumentMode(True)
        self.tabBar().setDrawBase(False)
        self.tabBar().setExpanding(False)

    @property
    def page(self) -> FigurePage | None:
        page = self.currentWidget()
        return page if isinstance(page, FigurePage) else None

    @property
    def caught_up(self) -> bool:
        """Whether the runs of the latest edit have been drawn."""
        return self._drawn == self._session.runs

    @property
    def settled(self) -> bool:
        """Whether what is on screen is what the last call of `draw` asked for."""
        zooming = any(card.plot.zooming for card in self.page.cards.values()) if self.page else False
        return self.caught_up and not (self._painter.busy or self.verdict.busy or zooming)

    @property
    def shows_cost(self) -> bool:
        return self.currentWidget() is self.pages.get("Cost")

    def on_show(self) -> list[tuple[str, Plot | Table]]:
        cards = [(figure, self.page.cards[figure]) for figure in self.page.shown] if self.page else []
        return [(figure.title, card.content) for figure, card in cards if card.content]

    def rebuild(self) -> None:
        """Plots take their font and weight when they are made."""
        current = self.tabText(self.currentIndex())
        self._arrange({})
        self.refresh()
        self._select(current)

    def pick(self, name: str, value: Value) -> None:
        self.picks[name] = value

    def views(self) -> list[RunView]:
        """Of the runs that are ticked and can be drawn."""
        entries = self._session.document.in_view
        return [
            view for entry, view in zip(entries, self._session.views(), strict=True) if entry.shown and view.run.job
        ]

    def _views_to_draw(self) -> list[RunView]:
        sketch = self._session.running.sketch
        return sketch.views() if sketch else self.views()

    def stage(self, step: LessonStep | None) -> None:
        """Shows a lesson's step as it asks to be shown, or goes back to showing everything."""
        self._step = step
        if step:
            self.picks = dict(step.show)
            self.show_tab(step.tab)
        self._focus()
        self._painter.forget()

    def _focus(self) -> None:
        for title, page in self.pages.items():
            page.focus_on(self._step.figures if self._step and self._step.tab == title else ())

    def refresh(self) -> None:
        """Follows a change of the document or the selection."""
        self._ended = self._ended_runs()
        session, views = self._session, self._views_to_draw()
        self._sketching = session.running.sketch is not None
        sweeping, known, self._sweeping = session.sweeping, self._sweeping, session.sweeping
        arrived = self._model != session.document.model
        if arrived:
            self._closed.clear()
            current = self.tabText(self.currentIndex()) if self.pages else ""
            self._arrange({})  # another model's curves, axes and choices must not linger
            self._arrange(figures_for(views))
            self._select(current)
        if (views or sweeping or known) and not session.hand.dragging:
            self._arrange(figures_for(views) | ({_SWEEP: SWEEP_FIGURES} if sweeping else {}))
        if sweeping and sweeping is not known:
            self.show_tab(_SWEEP)
        if not session.hand.dragging:
            self._refresh_source(faulty=arrived and not views)
        self._model = session.document.model
        for description in self._descriptions:
            description.refresh()
        if self._lit != session.lit:
            self._lit = session.lit
            for page in self.pages.values():
                for card in page.cards.values():
                    card.light(self._lit)

    def _ended_runs(self) -> list[Run]:
        return [run for run in self._session.runs if run.record]

    def _refresh_source(self, faulty: bool) -> None:
        """A file that opens with a fault is shown at that fault."""
        self.source.refresh()
        self.setTabVisible(self.indexOf(self.source), bool(self._session.sources))
        if faulty and self._session.sources:
            self.setCurrentWidget(self.source)
            self.source.go_to_error()

    def _arrange(self, offered: dict[str, list[Figure]]) -> None:
        self.offered = offered
        wanted = {title: figures for title, figures in offered.items() if title not in self._closed}
        if wanted == {title: page.figures for title, page in self.pages.items()}:
            return
        current = self.tabText(self.currentIndex()) if self.pages or self.source.editor.hasFocus() else ""
        for title, page in list(self.pages.items()):
            if wanted.get(title) != page.figures:
                if title == _OVERVIEW:
                    self.verdict.setParent(self)  # which hides it
                self.removeTab(self.indexOf(page))
                self.pages.pop(title).deleteLater()
        for at, (title, figures) in enumerate(wanted.items()):
            if title not in self.pages:
                self.pages[title] = FigurePage(figures, self._session, self.pick, self.weight)
                if title == _OVERVIEW:
                    self.pages[title].head_with(self.verdict)
                self.insertTab(at, self.pages[title], title)
        self._focus()
        self._select(current)
        self._painter.forget()

    def _select(self, title: str) -> None:
        visible = {self.tabText(at): at for at in range(self.count()) if self.isTabVisible(at)}
        self.setCurrentIndex(visible.get(title, min(visible.values())))

    def show_tab(self, title: str) -> None:
        self._closed.discard(title)
        self._arrange(self.offered)
        self._select(title)

    def close_tab(self, title: str) -> None:
        """Its runs go on. Only a tab of figures closes, so there is always one left."""
        if title not in self.pages:
            return
        if self.currentWidget() is self.pages[title]:
            following = range(self.currentIndex() + 1, self.count())
            self.setCurrentIndex(next(filter(self.isTabVisible, following)))
        self._closed.add(title)
        self._arrange(self.offered)

    def restyle(self) -> None:
        self.source.editor.restyle()
        for description in self._descriptions:
            description.restyle()
        for page in self.pages.values():
            for card in page.cards.values():
                card.plot.restyle()
                card.show_zoomed(page.zoomed)

    # Drawing

    @property
    def awaiting_runs(self) -> bool:
        """Whether an edit is so fresh that its runs would be drawn before they have anything to show."""
        session, waited = self._session, time.monotonic() - self._session.showing.began_at
        if self._sketching:
            return False
        if self.caught_up or waited > _TO_BEGIN_SECONDS or all(run.computed for run in session.runs):
            return False
        return waited < _TO_END_SECONDS or not all(run.history.steps or run.record for run in session.runs)

    def draw(self) -> bool:
        """Brings the page in view up to the playhead. False if it is there already, and so awaits the next iterate."""
        if self._sketching != (self._session.running.sketch is not None):
            self.refresh()  # a sketch may have other figures than its runs
        elif self._ended != self._ended_runs() and not self._session.hand.dragging:
            self.refresh()  # some figures are offered only for the way in which a run ends
        session, page = self._session, self.page
        self._follow_verdict()
        if page is None:
            self._painter.take(())
            self._painter.forget()
            self._drawn = session.runs
            self.source.refresh_error()
            return True
        page.fill()
        sweeping = self._sweeping if page is self.pages.get(_SWEEP) else None
        views: Sequence[View] = [sweeping.view] if sweeping else self._views_to_draw()
        motion = self._motion_now(sweeping)
        if motion != self._motion:
            self._motion = motion
            self._painter.forget()
        self._present(page, self._painter.take(views))
        if self._painter.request(page.shown, views, self.picks, motion == "replay", self._sketching):
            self._present(page, self._painter.take(views, _PATIENCE_SECONDS))
            return True
        if not self._painter.busy:
            self._drawn = session.runs
        return False

    def _follow_verdict(self) -> None:
        """Only a race has one, and a lesson draws its own conclusions."""
        session = self._session
        wanted = _VERDICT in self.offered and not self._step and self.currentWidget() is self.pages.get(_OVERVIEW)
        self.verdict.follow(self.views() if wanted else [], session.left_out, session.hand.dragging)

    def _motion_now(self, sweeping: Sweeping | None) -> Motion:
        session = self._session
        if sweeping:
            return "live" if sweeping.busy else "rest"
        if session.playhead.iteration is not None and not self._sketching:
            return "replay"
        return "live" if session.hand.dragging or not all(run.record for run in session.runs) else "rest"

    def _present(self, page: FigurePage, painting: Painting | None) -> None:
        from saddlepath_workbench.window.pages.figure_card import Frame

        if painting is None:
            return
        runs = [view for view in painting.views if isinstance(view, RunView)]
        frame = Frame(runs, self._motion, self._lit if runs else (), self._session.playhead.premiere)
        page.present(painting, frame, self._callouts(page, runs))
        if self._session.running.sketch:
            self._session.running.sketch.mark_drawn(runs)
        self._drawn = self._session.runs

    def _callouts(self, page: FigurePage, views: Sequence[RunView]) -> dict[str, list[Callout]]:
        """A lesson's annotations are of its own runs, finished: after an edit they might be untrue."""
        step, callouts = self._step, defaultdict[str, list[Callout]](list)
        if step and page is self.pages.get(step.tab) and all(view.record for view in views):
            unchanged = [view.run.spec.key for view in views] == [spec.key for spec in step.runs]
            for each in step.annotations if unchanged and self.picks == dict(step.show) else ():
                callouts[each.figure].append(Callout(each.text, each.x, each.y))
        return callouts

    def shut_down(self) -> None:
        self._painter.close()
        self.verdict.shut_down()
