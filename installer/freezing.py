"""What goes into a bundle, and what stays out. `bundle.spec` hands these to PyInstaller."""

import re
from collections.abc import Iterable
from typing import Any

from PyInstaller.utils import hooks

from installer.layout import CHECKOUT, COMPILED, MIME_TYPE, TITLE
from spectrum_planner._version import __version__

Entry = tuple[str, str, str]  # where it goes, where it comes from, and its kind

# Help > About names their versions.
_VERSIONED = (
    "PySide6-Essentials",
    "pyqtgraph",
    "numpy",
    "numba",
    "ortools",
    "pyscipopt",
    "rasterio",
)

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


def data_files() -> list[tuple[str, str]]:
    return [
        (str(CHECKOUT / "resources"), "spectrum_planner/resources"),
        (str(CHECKOUT / "docs"), "spectrum_planner/resources/docs"),
        (str(COMPILED), "spectrum_planner/resources/compiled"),
        *hooks.collect_data_files("rasterio", includes=["gdal_data", "proj_data"]),
        *(entry for name in _VERSIONED for entry in hooks.copy_metadata(name)),
    ]


def libraries() -> list[tuple[str, str]]:
    """On Windows these are loaded by path, where no analysis finds them."""
    _, delvewheel = hooks.collect_delvewheel_libs_directory("rasterio")
    _, delvewheel = hooks.collect_delvewheel_libs_directory("pyscipopt", binaries=delvewheel)
    return [*delvewheel, *hooks.collect_dynamic_libs("ortools", search_patterns=["*.dll"])]


def hidden_imports() -> list[str]:
    """Compiled modules import these where no analysis can see it."""
    return [
        *hooks.collect_submodules("rasterio", lambda name: ".rio" not in name),
        *hooks.collect_submodules("pyscipopt"),
        *hooks.collect_submodules("spectrum_planner"),
    ]


def without_unused_qt(entries: Iterable[Entry]) -> list[Entry]:
    return [entry for entry in entries if not _UNUSED_QT.match(entry[0].replace("\\", "/"))]


def info_plist(identifier: str) -> dict[str, Any]:
    project = f"{identifier}.project"
    return {
        "CFBundleShortVersionString": __version__,
        "NSHighResolutionCapable": True,
        "LSBackgroundOnly": False,
        "CFBundleDocumentTypes": [
            {
                "CFBundleTypeName": f"{TITLE} project",
                "CFBundleTypeRole": "Editor",
                "LSHandlerRank": "Owner",
                "LSItemContentTypes": [project],
            }
        ],
        "UTExportedTypeDeclarations": [
            {
                "UTTypeIdentifier": project,
                "UTTypeDescription": f"{TITLE} project",
                "UTTypeConformsTo": ["public.data"],
                "UTTypeTagSpecification": {
                    "public.filename-extension": ["splan"],
                    "public.mime-type": MIME_TYPE,
                },
            }
        ],
    }
