"""The tabs of figures. Only the one in view is drawn."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QGridLayout, QTabWidget, QWidget

from saddlepath.base.fields import Value, fields_of
from saddlepath.figures import figures_for
from saddlepath.figures.figure import Drawing, Figure
from saddlepath.figures.shapes import Plot, Table
from saddlepath.figures.sweeps import SWEEP_FIGURES
from saddlepath.figures.view import RunView
from saddlepath.methods import METHODS
from saddlepath.study.driver import Run
from saddlepath_workbench.session.painter import Painter, View
from saddlepath_workbench.session.session import Session
from saddlepath_workbench.session.sweeping import Sweeping
from saddlepath_workbench.window.description_page import DescriptionPage
from saddlepath_workbench.window.source_page import SourcePage

if TYPE_CHECKING:
    from saddlepath_workbench.window.figure_card import FigureCard

_SWEEP = "Sweep"


class FigurePage(QWidget):
    """Its cards are made when it is first shown."""

    def __init__(self, figures: Sequence[Figure], pick: Callable[[str, Value], None]) -> None:
        super().__init__()
        self.figures = figures
        self.cards: dict[Figure, FigureCard] = {}
        self._pick = pick

    def fill(self) -> None:
        if self.cards:
            return
        # pyqtgraph takes as long to import as the rest of the window takes to appear.
        from saddlepath_workbench.window.figure_card import FigureCard

        grid = QGridLayout(self)
        grid.setContentsMargins(0, 6, 0, 0)
        columns = 1 if len(self.figures) == 1 else 2 if len(self.figures) <= 4 else 3
        for at, figure in enumerate(self.figures):
            self.cards[figure] = FigureCard(figure, self._pick)
            row, column = divmod(at, columns)
            grid.addWidget(self.cards[figure], row, column, 1, columns - column if figure is self.figures[-1] else 1)
            grid.setRowStretch(row, 1)
            grid.setColumnStretch(column, 1)


class FigureTabs(QTabWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._painter = Painter()
        self._picks: dict[str, Value] = {}
        self._pending: dict[Figure, Drawing] = {}
        self._runs: dict[int, Run] = {}
        self._wanted = True
        self._subject: object = None
        self._rough = False
        self.iteration: int | None = None
        self.offered: dict[str, list[Figure]] = {}
        self._closed: set[str] = set()
        self.pages: dict[str, FigurePage] = {}
        self._model_page, self._method_page = DescriptionPage(numbered=False), DescriptionPage(numbered=True)
        self.source = SourcePage(session)
        self._model = ""
        self._sweeping: Sweeping | None = None
        self.addTab(self.source, "Source")
        self.addTab(self._model_page, "Model")
        self.addTab(self._method_page, "Method")
        self.setDocumentMode(True)
        self.tabBar().setDrawBase(False)
        self.tabBar().setExpanding(False)

    @property
    def settled(self) -> bool:
        """Whether what is on screen is what the last call of `tick` asked for."""
        return not (self._painter.busy or self._pending)

    @property
    def shows_cost(self) -> bool:
        return self.currentWidget() is self.pages.get("Cost")

    def on_show(self) -> list[tuple[str, Plot | Table]]:
        page = self.currentWidget()
        cards = page.cards.items() if isinstance(page, FigurePage) else ()
        return [(figure.title, card.content) for figure, card in cards if card.content]

    def rebuild(self) -> None:
        """Plots take their font when they are made."""
        current = self.tabText(self.currentIndex())
        self._arrange({})
        self.refresh()
        self._select(current)

    def pick(self, name: str, value: Value) -> None:
        self._picks[name] = value

    def views(self) -> list[RunView]:
        session = self._session
        shown = [entry for entry in session.document.in_view if entry.shown and session.run(entry).job]
        return [RunView(session.run(entry), session.name(entry), entry.colour, self.iteration) for entry in shown]

    def refresh(self) -> None:
        """Follows a change of the document: a run that is gone leaves every plot now, not at the next drawing."""
        views = self.views()
        runs = {view.colour: view.run for view in views}
        if stale := [colour for colour, run in self._runs.items() if runs.get(colour) is not run]:
            self._pending.clear()
            self._painter.forget()
            for page in self.pages.values():
                for card in page.cards.values():
                    card.drop(stale, fade=self._session.sliding)
        self._runs = runs
        sweeping, known = self._session.sweeping, self._sweeping
        self._sweeping = sweeping
        if self._model != self._session.document.model:
            self._closed.clear()
        if views or sweeping or known:
            self._arrange(figures_for(views) | ({_SWEEP: SWEEP_FIGURES} if sweeping else {}))
        if sweeping and sweeping is not known:
            self.show_tab(_SWEEP)
        self._refresh_source(drawable=bool(views))
        model, entry = self._session.model, self._session.selected
        method = METHODS.get(entry.spec.method) if entry else None
        self._model_page.present(model.description if model else None, model.fields if model else ())
        self._method_page.present(method.description if method else None, fields_of(method) if method else ())

    def _refresh_source(self, drawable: bool) -> None:
        """A file that opens with a fault is shown at that fault."""
        session = self._session
        self.source.refresh()
        self.setTabVisible(self.indexOf(self.source), bool(session.sources))
        arrived, self._model = self._model != session.document.model, session.document.model
        if arrived and not drawable and session.sources:
            self._arrange({})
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
                self.removeTab(self.indexOf(page))
                self.pages.pop(title).deleteLater()
        for at, (title, figures) in enumerate(wanted.items()):
            if title not in self.pages:
                self.pages[title] = FigurePage(figures, self.pick)
                self.insertTab(at, self.pages[title], title)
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
        for page in self.pages.values():
            for card in page.cards.values():
                card.plot.restyle()

    def tick(self, due: bool) -> None:
        """While runs are going, it draws their progress only once that is `due`."""
        self._wanted |= due
        page = self.currentWidget()
        runs, sweeping = self.views(), self._sweeping if page is self.pages.get(_SWEEP) else None
        views: Sequence[View] = [sweeping.view] if sweeping else runs
        self._pending |= self._painter.take(views)
        if not isinstance(page, FigurePage):
            self._pending.clear()
            self._painter.forget()
            self.source.refresh_error()
            return
        page.fill()
        live = any(view.run.state.startswith("running") for view in runs) and not self._session.sliding
        live = sweeping.busy if sweeping else live
        if self._session.sliding and not all(view.steps or view.record for view in runs):
            return
        ready, self._pending = self._pending, {}
        for figure, drawing in ready.items():
            if figure in page.cards:
                page.cards[figure].present(drawing, live)
                self._rough |= live
        if self._rough and not live:
            self._rough = False
            self._painter.forget()
        # Another tab, a choice, the first curve and the last to join it do not wait for their turn.
        begun = {bool(view.steps or view.record) for view in runs}
        subject = page, self.iteration, dict(self._picks), [view.run for view in runs], begun
        wanted = self._wanted or not live or subject != self._subject
        if wanted and self._painter.request(page.figures, views, self._picks):
            self._wanted, self._subject = False, subject

    @property
    def painting_seconds(self) -> float:
        return self._painter.seconds

    def shut_down(self) -> None:
        self._painter.close()
