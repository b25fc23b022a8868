"""Pages for paper. Qt sets the type, since it shapes every script and falls back between fonts.

Importing this package does not import Qt; importing any module in it does.
"""

from typing import IO

from spectrum_planner._system import missing_qt_libraries_message
from spectrum_planner.model.errors import InputError
from spectrum_planner.model.progress import Progress
from spectrum_planner.sheets.report import Report


def write_pdf(report: Report, file: IO[bytes], progress: Progress) -> tuple[str, ...]:
    if missing := missing_qt_libraries_message(window=False):
        raise InputError(f"A PDF cannot be made on this machine yet. {missing}")
    from spectrum_planner.sheets.pdf.booklet import compose
    from spectrum_planner.sheets.pdf.output import pdf_bytes, qt_running

    with qt_running():
        booklet = compose(report, progress)
        file.write(pdf_bytes(booklet, progress))
    return booklet.notices
