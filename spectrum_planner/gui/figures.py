"""Saves any plot as a picture."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QPoint
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from spectrum_planner.files.atomic import atomic_write
from spectrum_planner.gui.document import Document
from spectrum_planner.gui.file_choice import choose_target
from spectrum_planner.model.progress import Progress

_PNG_SCALE = 2


def ask_to_save_figure(view: QWidget, document: Document, name: str) -> None:
    formats = {".png": "PNG picture", ".svg": "SVG drawing"}
    if path := choose_target(view, "Save picture", name, formats):
        save_figure(view, document, path)


def save_figure(view: QWidget, document: Document, path: Path) -> None:
    """A view may offer a part of itself as `figure`, and its own `paint_figure(painter)`."""
    figure = getattr(view, "figure", view)
    buffer, image = QBuffer(), None
    if path.suffix.lower() == ".svg":
        generator = QSvgGenerator()
        generator.setOutputDevice(buffer)
        generator.setSize(figure.size())
        generator.setViewBox(figure.rect())
        generator.setResolution(figure.logicalDpiX())
        generator.setTitle(path.stem)
        generator.setDescription("")
        with QPainter(generator) as painter:
            _paint(figure, painter)
    else:
        image = QImage(figure.size() * _PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PNG_SCALE)
        with QPainter(image) as painter:
            _paint(figure, painter)
    drawing = bytes(buffer.data().data())

    def write(_: Progress) -> None:
        encoded = QBuffer()
        if image is not None:
            image.save(encoded, "PNG")  # type: ignore[call-overload]
        with atomic_write(path) as file:
            file.write(drawing or encoded.data().data())

    document.tasks.start(
        "Saving the picture", write, lambda _: document.message.emit(f"Saved {path.name}.")
    )


def _paint(figure: QWidget, painter: QPainter) -> None:
    painter.setFont(figure.font())
    if hasattr(figure, "paint_figure"):
        figure.paint_figure(painter)
    else:
        figure.render(painter, QPoint())
