import ast
import configparser
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy
import pytest
from PySide6.QtGui import QImageReader

from installer.exclusions import EXCLUDED_MODULES
from installer.icons import DRAWING, write_icons
from installer.layout import CHECKOUT, INSTALLER, MIME_TYPE, NAME
from installer.licences import write_licences


@pytest.mark.parametrize(("suffix", "largest"), [("png", 256), ("ico", 256), ("icns", 1024)])
def test_qt_reads_each_icon_back(qapp, tmp_path, suffix, largest):
    write_icons(tmp_path)
    reader = QImageReader(str(tmp_path / f"{NAME}.{suffix}"))
    images = []
    for number in range(reader.imageCount()):
        reader.jumpToImage(number)
        images.append(reader.read())
    assert max(image.width() for image in images) == largest
    assert all(i.pixelColor(i.width() // 2, i.height() // 2).name() == "#ffffff" for i in images)


def test_the_bundle_leaves_out_nothing_that_the_product_imports():
    imported = set()
    for source in (CHECKOUT / "spectrum_planner").rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                base = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                imported |= {f"{base}{alias.name}." for alias in node.names}
    excluded = tuple(f"{name}." for name in EXCLUDED_MODULES)
    assert "xlsxwriter." in imported
    assert not [name for name in imported if name.startswith(excluded)]


def test_licences_follow_what_was_bundled(tmp_path):
    write_licences(tmp_path, [Path(numpy.__file__)])
    index = (tmp_path / "README.txt").read_text()
    assert f"numpy {numpy.__version__}" in index and "pytest" not in index
    assert "NumPy Developers" in (tmp_path / "numpy" / "LICENSE.txt").read_text(encoding="utf-8")


@pytest.mark.skipif(sys.platform != "linux", reason="the Linux archive's script")
def test_the_desktop_entry_is_installed_for_the_user_and_removed_again(tmp_path):
    folder = shutil.copytree(INSTALLER / "linux", tmp_path / "my 100% $tools")
    shutil.copy(DRAWING, folder)
    (folder / f"{NAME}.png").touch()
    home = tmp_path / "home"
    environment = {"HOME": str(home), "PATH": os.defpath}
    subprocess.run(["sh", folder / "install.sh"], env=environment, check=True)
    entry = configparser.RawConfigParser()
    entry.read(home / f".local/share/applications/{NAME}.desktop")
    assert entry["Desktop Entry"]["Exec"] == rf'"{tmp_path}/my 100%% \\$tools/{NAME}" %f'
    assert entry["Desktop Entry"]["MimeType"] == f"{MIME_TYPE};"
    assert MIME_TYPE in (home / f".local/share/mime/packages/{NAME}.xml").read_text()
    assert (home / ".local/bin" / NAME).readlink() == folder / NAME
    subprocess.run(["sh", folder / "install.sh", "--remove"], env=environment, check=True)
    assert not list(home.rglob(f"*{NAME}*"))
