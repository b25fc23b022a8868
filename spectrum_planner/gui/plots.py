"""A pyqtgraph plot in the window's colours."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QFrame

from spectrum_planner.gui import theme


class Plot(pg.PlotWidget):  # type: ignore[misc]
    def __init__(self, x_title: str, y_title: str, left_axis: Any = None) -> None:
        super().__init__(enableMenu=False, axisItems={"left": left_axis} if left_axis else None)
        self.titles = {"bottom": x_title, "left": y_title}
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plotItem.layout.setContentsMargins(2, 6, 10, 2)
        self.restyle()

    def restyle(self) -> None:
        colours = theme.colours()
        self.setBackground(colours.base)
        for side, title in self.titles.items():
            axis = self.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen(colours.line)
            axis.setTextPen(colours.muted)
            axis.setLabel(title, color=colours.muted)

    def set_titles(self, x_title: str, y_title: str) -> None:
        if self.titles != (titles := {"bottom": x_title, "left": y_title}):
            self.titles = titles
            self.restyle()

    def paint_figure(self, painter: QPainter) -> None:
        """Draw at the widget's size for a file, with symbols as shapes rather than pixmaps."""
        items = [item for item in self.scene().items() if hasattr(item, "setExportMode")]
        for item in items:
            item.setExportMode(True, {"antialias": True, "painter": painter})
        try:
            area = QRectF(self.rect())
            painter.fillRect(area, theme.colours().base)
            self.scene().render(painter, area, area)
        finally:
            for item in items:
                item.setExportMode(False)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and "titles" in self.__dict__:
            self.restyle()


class WholeNumberAxis(pg.AxisItem):  # type: ignore[misc]
    """There is no such thing as half a channel."""

    def tickSpacing(self, low: float, high: float, size: float) -> Any:
        wanted = max((high - low) * 28 / max(size, 1), 1)
        steps = (digit * 10**power for power in range(12) for digit in (1, 2, 5))
        return [(next((step for step in steps if step >= wanted), wanted), 0)]
