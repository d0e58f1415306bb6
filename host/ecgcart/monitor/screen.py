"""The cart screen: its window, and the loop that keeps it up with the test."""

import time
from typing import Any

import pyqtgraph as pg
from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from ..board.live import Live
from ..outputs.text_summary import NOTICE
from .controls import ACTIONS, Controls
from .panels import ALARM, FAINT, TEXT, TRACE, Averages, Leads, Trends
from .status import current_epoch, status_of
from .strip import Strip

REFRESH_S = 0.04
BACKGROUND = "#0d1319"
STYLE = f"""
    QWidget {{ background: {BACKGROUND}; color: {TEXT}; }}
    QLabel#rate {{ color: {TRACE}; font-size: 36px; font-weight: bold; min-width: 190px; }}
    QLabel#clock, QLabel#phase, QLabel#measures {{ font-size: 20px; padding: 0 14px; }}
    QLabel#faults {{ color: {ALARM}; font-size: 18px; font-weight: bold; }}
    QLabel#notice, QPushButton:disabled {{ color: {FAINT}; }}
    QPushButton {{ background: #243140; border-radius: 4px; padding: 8px 18px; font-size: 15px; }}
"""


class Screen:
    def __init__(self, live: Live) -> None:
        self._live = live
        self._controls = Controls(live)
        self._drawn: object = None
        self.labels = {key: _label(key) for key in ("rate", "clock", "phase", "measures", "faults")}
        self.buttons = {key: self._button(key, job) for key, job in ACTIONS.items()}

        strip = Strip(live.names)
        left, right = (pg.GraphicsLayoutWidget() for _ in range(2))
        self.leads = Leads(left.addPlot(), strip)
        self.averages = Averages(right.addPlot(row=0, col=0), list(strip.leads))
        self.trends = Trends(right.addLayout(row=1, col=0))
        self.window = self._arrange(left, right)

    def refresh(self) -> None:
        live = self._live
        status = status_of(live)
        for key, label in self.labels.items():
            label.setText(getattr(status, key))
        for key, button in self.buttons.items():
            button.setEnabled(self._controls.allows(key))
        self.leads.refresh(live)
        news = len(live.collector.epochs), current_epoch(live), len(live.markers)
        if news != self._drawn:
            self._drawn = news
            self.averages.refresh(live)
            self.trends.refresh(live)

    def _button(self, key: str, job: str) -> Any:
        button = QtWidgets.QPushButton(f"{job} ({key.upper()})")
        button.setFocusPolicy(QtCore.Qt.FocusPolicy.NoFocus)
        shortcut = QtGui.QShortcut(QtGui.QKeySequence(key.upper()), button)
        shortcut.activated.connect(button.click)
        button.clicked.connect(lambda: self._controls.press(key))
        return button

    def _arrange(self, left: Any, right: Any) -> Any:
        window = QtWidgets.QWidget()
        window.setWindowTitle("ecgcart")
        window.setStyleSheet(STYLE)
        window.resize(1280, 760)
        rate, clock, phase, measures, faults = self.labels.values()
        rows = QtWidgets.QVBoxLayout(window)
        rows.addLayout(_row((rate, 0), (clock, 0), (phase, 1), (measures, 0)))
        rows.addLayout(_row((left, 5), (right, 4)), 1)
        buttons = ((button, 0) for button in self.buttons.values())
        rows.addLayout(_row(*buttons, (faults, 1), (_label("notice", NOTICE), 0)))
        return window


def run(live: Live) -> None:
    """The window closes by itself when the test is over. Closing it sooner ends the test."""
    pg.mkQApp("ecgcart").setQuitOnLastWindowClosed(False)
    pg.setConfigOptions(background=BACKGROUND, foreground=FAINT, antialias=True)
    screen = Screen(live)
    screen.window.show()
    try:
        _Pump(live, screen).run()
    finally:
        screen.window.close()


class _Pump:
    """Polls from a timer, which Qt keeps running while the window is dragged or resized."""

    def __init__(self, live: Live, screen: Screen) -> None:
        self._live = live
        self._screen = screen
        self._loop = QtCore.QEventLoop()
        self._timer = QtCore.QTimer()
        self._error: BaseException | None = None
        self._due_s = 0.0
        self._closed = False

    def run(self) -> None:
        self._timer.timeout.connect(self._tick)
        self._timer.start(0)
        self._loop.exec()
        if self._error:
            raise self._error

    def _tick(self) -> None:
        try:
            if self._step():
                return
        except BaseException as error:  # Qt would print it and carry on
            self._error = error
        self._timer.stop()
        self._loop.quit()

    def _step(self) -> bool:
        if not self._screen.window.isVisible() and not self._closed:
            self._closed = True
            self._live.stop()
        running = self._live.poll()
        if not self._closed and time.monotonic() >= self._due_s:
            self._screen.refresh()
            self._due_s = time.monotonic() + REFRESH_S
        return running


def _label(name: str, text: str = "") -> Any:
    label = QtWidgets.QLabel(text)
    label.setObjectName(name)
    label.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    return label


def _row(*stretched: tuple[Any, int]) -> Any:
    row = QtWidgets.QHBoxLayout()
    for widget, stretch in stretched:
        row.addWidget(widget, stretch)
    return row
