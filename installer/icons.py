"""Each platform's icon file, from the one drawing."""

import struct
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from installer.layout import CHECKOUT, NAME
from spectrum_planner.sheets.pdf.output import qt_running

DRAWING = CHECKOUT / "resources" / "icons" / f"{NAME}.svg"
_ICO_SIZES = (16, 24, 32, 48, 64, 256)
_ICNS_KINDS = {b"ic11": 32, b"ic12": 64, b"ic07": 128, b"ic08": 256, b"ic09": 512, b"ic10": 1024}


def write_icons(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with qt_running():
        (folder / f"{NAME}.png").write_bytes(_png(256))
        (folder / f"{NAME}.ico").write_bytes(_ico())
        (folder / f"{NAME}.icns").write_bytes(_icns())


def _png(size: int) -> bytes:
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(DRAWING)).render(painter)
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _ico() -> bytes:
    """Qt writes one size to a file. Both containers are only an index followed by PNGs."""
    index, images = struct.pack("<3H", 0, 1, len(_ICO_SIZES)), b""
    for size in _ICO_SIZES:
        png, offset = _png(size), 6 + 16 * len(_ICO_SIZES) + len(images)
        index += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(png), offset)
        images += png
    return index + images


def _icns() -> bytes:
    def block(kind: bytes, content: bytes) -> bytes:
        return kind + struct.pack(">I", 8 + len(content)) + content

    return block(b"icns", b"".join(block(kind, _png(size)) for kind, size in _ICNS_KINDS.items()))
