# PyInstaller's recipe. `python3 run.py bundle` prepares its inputs and runs it.
import sys
from pathlib import Path

from PyInstaller.building import build_main

from installer import freezing
from installer.exclusions import EXCLUDED_MODULES, without_unused_qt
from installer.layout import CHECKOUT, ICONS, INSTALLER, LICENCES, NAME, TITLE
from installer.licences import write_licences

# Plug-ins go before their dependencies are followed, or the GTK theme would bring all of GTK.
follow = build_main.find_binary_dependencies
build_main.find_binary_dependencies = lambda binaries, *rest, **options: follow(
    without_unused_qt(binaries), *rest, **options
)

found = Analysis(
    [str(INSTALLER / "entry.py")],
    pathex=[str(CHECKOUT)],
    binaries=freezing.libraries(),
    datas=freezing.data_files(),
    hiddenimports=freezing.hidden_imports(),
    excludes=EXCLUDED_MODULES,
    # The source tells whether cached machine code is still current.
    module_collection_mode={"spectrum_planner": "pyz+py"},
)
binaries = without_unused_qt(found.binaries)
datas = without_unused_qt(found.datas)
write_licences(LICENCES, (Path(source) for _, source, _ in [*found.pure, *binaries] if source))

modules = PYZ(found.pure)
icon = {"win32": f"{NAME}.ico", "darwin": f"{NAME}.icns"}.get(sys.platform)
icon = icon and str(ICONS / icon)


def program(name, console):
    return EXE(modules, found.scripts, exclude_binaries=True, name=name, console=console, icon=icon)


# Only on Windows does a program have to choose between having a console and opening without one.
programs = [program(NAME, console=sys.platform != "darwin")]
if sys.platform == "win32":
    programs.append(program(TITLE, console=False))
folder = COLLECT(*programs, binaries, datas, name=NAME)

if sys.platform == "darwin":
    identifier = "org.spectrum-planner.app"
    BUNDLE(
        folder,
        Tree(str(LICENCES), prefix="licences"),
        name=f"{TITLE}.app",
        icon=icon,
        bundle_identifier=identifier,
        info_plist=freezing.info_plist(identifier),
    )
