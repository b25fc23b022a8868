"""Names and folders that the steps of a bundle's build share."""

from pathlib import Path

NAME = "spectrum-planner"
TITLE = "Spectrum Planner"
MIME_TYPE = "application/x-spectrum-planner-project"

INSTALLER = Path(__file__).resolve().parent
CHECKOUT = INSTALLER.parent
WORK = CHECKOUT / "build" / "bundle"
ICONS = WORK / "icons"
COMPILED = WORK / "compiled"
LICENCES = WORK / "licences"
DIST = CHECKOUT / "dist"
