"""What a bundle leaves out."""

import re
from collections.abc import Iterable

Entry = tuple[str, str, str]  # where it goes, where it comes from, and its kind

# Optional imports of the libraries, which the product never reaches.
EXCLUDED_MODULES = [
    *("IPython", "PIL", "hypothesis", "matplotlib", "mypy", "pygments", "pypdf", "pytest", "rich"),
    *("_pytest", "pip", "pkg_resources", "setuptools", "tkinter", "readline", "sqlite3", "tzdata"),
    *("pyqtgraph.examples", "pyqtgraph.opengl", "rasterio.rio", "PySide6.QtNetwork"),
    *("scipy.integrate", "scipy.interpolate", "scipy.io", "scipy.signal", "scipy.stats"),
]

_UNUSED_QT = re.compile(
    r"PySide6/(Qt/)?("
    r"translations/|opengl32sw|"
    r"plugins/(egl|generic|networkinformation|tls|xcbgl|wayland-graphics|platformthemes/libqgtk)|"
    r"plugins/platforms/libq(eglfs|linuxfb|minimal|vkkhr|vnc)|"
    r"plugins/imageformats/(lib)?q(gif|icns|pdf|tga|tiff|wbmp|webp)|"
    r"plugins/platforminputcontexts/(lib)?qtvirtual)"
)


def without_unused_qt(entries: Iterable[Entry]) -> list[Entry]:
    return [entry for entry in entries if not _UNUSED_QT.match(entry[0].replace("\\", "/"))]
