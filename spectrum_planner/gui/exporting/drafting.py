"""Makes the report and its pages on a worker, again whenever the choices or the plan change."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, QTimer, Signal

from spectrum_planner.gui.document import Document
from spectrum_planner.gui.exporting.options import Choices
from spectrum_planner.gui.tasks import Task
from spectrum_planner.interference.audit import Audit, audit
from spectrum_planner.interference.store import InterferenceStore
from spectrum_planner.model.arrays import Bools
from spectrum_planner.model.errors import InputError
from spectrum_planner.model.progress import Progress
from spectrum_planner.model.project import Project
from spectrum_planner.model.scenario import Scenario
from spectrum_planner.sheets.pdf.booklet import Booklet, compose
from spectrum_planner.sheets.report import Report, build_report

_PAUSE_MS = 200  # typing a banner makes one draft, not one for each letter

# By step label: the conflict graph and the model's notices, which no change of plan alters.
_Lasting = dict[str, tuple[Bools, tuple[str, ...]]]


@dataclass(frozen=True, eq=False)
class Draft:
    choices: Choices
    report: Report
    booklet: Booklet | None  # for a PDF


class Drafter(QObject):
    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.draft: Draft | None = None  # never of an earlier plan or earlier choices
        self.obstacle = ""  # why there will be none
        self.task: Task | None = None
        self._document = document
        self._choices: Choices | None = None
        self._lasting: tuple[Scenario | None, _Lasting] = (None, {})
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._start)

    def request(self, choices: Choices) -> None:
        self.stop()
        self._timer.start(_PAUSE_MS if self._choices else 0)
        self._choices, self.draft, self.obstacle = choices, None, ""
        self.changed.emit()

    def stop(self) -> None:
        self._timer.stop()
        if self.task:
            self.task.cancel()
            self.task = None

    def _start(self) -> None:
        document, choices = self._document, self._choices
        assert choices
        project, store = replace(document.project, banner=choices.banner), document.store
        if self._lasting[0] is not project.scenario:
            self._lasting = (project.scenario, {})
        known = {label: document.audit_of(label) for label in choices.labels}
        lasting = self._lasting[1]
        self.task = document.tasks.start(
            "Preparing the sheets",
            lambda progress: _draft(project, choices, store, known, lasting, progress),
            self._deliver,
            self._deliver,
            quiet=True,
        )

    def _deliver(self, outcome: Draft | InputError) -> None:
        self.task = None
        if isinstance(outcome, Draft):
            self.draft = outcome
        else:
            text = str(outcome)
            self.obstacle = f"{text[:1].upper()}{text[1:]}".removesuffix(".") + "."
        self.changed.emit()


def _draft(
    project: Project,
    choices: Choices,
    store: InterferenceStore,
    known: Mapping[str, Audit | None],
    lasting: _Lasting,
    progress: Progress,
) -> Draft:
    scenario, audits = project.scenario, []
    for done, label in enumerate(choices.labels):
        progress.report("Checking the steps", done / len(choices.labels))
        judged = known[label]
        if judged is None or label not in lasting:
            interference = store.get(scenario, scenario.step(label), progress)
            lasting[label] = (interference.conflict, interference.budget.loss.notices)
            judged = judged or audit(scenario, interference, project.plan.at(label))
        audits.append(judged)
    report = build_report(
        project,
        audits,
        {label: lasting[label][0] for label in choices.labels},
        units=choices.units,
        paper=choices.paper,
        parts=choices.parts,
        notices=[notice for label in choices.labels for notice in lasting[label][1]],
    )
    return Draft(choices, report, compose(report, progress) if choices.suffix == ".pdf" else None)
