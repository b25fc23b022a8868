"""Gathers the licences of all that a bundle holds."""

import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from installer.layout import CHECKOUT, TITLE

_LICENCE_FILE = re.compile(r"(LICEN[CS]E|COPYING|NOTICE)(?!.*\.pyc?$)", re.IGNORECASE)
_PREFACE = f"""\
{TITLE} is under the MIT licence, in LICENSE.txt. It is bundled with the software below.
Each one's licence, and those of the libraries that it carries, are in the folder of its name.

Qt and PySide6 are used under the GNU Lesser General Public License, version 3
(https://www.gnu.org/licenses/lgpl-3.0.html). They are unmodified shared libraries, which you may
replace. Their source, and the licences of Qt's own components, are at https://download.qt.io.
SCIP and OR-Tools are under the Apache License 2.0; the COIN-OR solvers inside OR-Tools under the
Eclipse Public License 2.0 (source: https://github.com/coin-or). GDAL and PROJ are under the MIT
licence, and GEOS under the GNU Lesser General Public License 2.1 (source: https://libgeos.org).

"""
GENERAL_TEXTS = ("Apache-2.0", "GPL-2", "GPL-3", "LGPL-2.1", "LGPL-3")


def write_licences(folder: Path, bundled: Iterable[Path]) -> None:
    """`bundled` are the files that went in, from which their owners are found."""
    files = set(bundled)
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(CHECKOUT / "LICENSE", folder / "LICENSE.txt")
    index = [_python(folder), *_distributions(folder, files), *_system_packages(folder, files)]
    (folder / "README.txt").write_text(_PREFACE + "\n".join(index) + "\n", encoding="utf-8")


def copy_general_texts(source: Path, folder: Path) -> list[str]:
    """Qt's wheels name their licence but lack its text. Returns the names not found."""
    found = [name for name in GENERAL_TEXTS if (source / name).is_file()]
    for name in found:
        _copy(source / name, folder / "general" / f"{name}.txt")
    return [name for name in GENERAL_TEXTS if name not in found]


def _python(folder: Path) -> str:
    for home in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (licence := Path(home, "LICENSE.txt")).is_file():
            _copy(licence, folder / "Python" / licence.name)
    return f"Python {platform.python_version()}: PSF-2.0"


def _distributions(folder: Path, bundled: set[Path]) -> Iterator[str]:
    for found in sorted(metadata.distributions(), key=lambda each: each.name.casefold()):
        files = {file: Path(str(file.locate())) for file in found.files or ()}
        if bundled.isdisjoint(files.values()):
            continue
        for file, path in files.items():
            if _LICENCE_FILE.match(file.name) and path.is_file():
                # The wheel's own nesting would pass the length that Windows allows a path.
                name = "-".join(part for part in file.parts[1:][-2:] if part != "licenses")
                _copy(path, folder / found.name / (name or file.name))
        terms = found.metadata.get("License-Expression") or found.metadata.get("License") or ""
        short = terms if terms and "\n" not in terms.strip() else "see its folder"
        yield f"{found.name} {found.version}: {short.strip()}"


def _system_packages(folder: Path, bundled: set[Path]) -> Iterator[str]:
    """The libraries taken from the machine that builds, where its package manager is Debian's."""
    libraries = [str(p.resolve()) for p in bundled if str(p).startswith(("/lib", "/usr/lib"))]
    if not (libraries and shutil.which("dpkg-query")):
        return
    patterns = [f"*{path.removeprefix('/usr')}" for path in libraries]
    owners = subprocess.run(["dpkg-query", "-S", *patterns], capture_output=True, text=True).stdout
    for package in sorted({line.partition(":")[0] for line in owners.splitlines()}):
        if (terms := Path("/usr/share/doc", package, "copyright")).is_file():
            _copy(terms, folder / package / "copyright.txt")
            yield f"{package}: see its folder"


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
