"""What the propagation model had to say of several steps, said once."""

import re
from collections.abc import Iterable

from spectrum_planner.interference.audit import Audit
from spectrum_planner.model.text import count

_FIGURE = re.compile(r"\b\d[\d,.]*\b")  # not the digits within a tile's name


def model_notices(audits: Iterable[Audit]) -> list[str]:
    """Of notices that differ only in their counts, the first step's stands for all."""
    alike: dict[str, list[tuple[str, str]]] = {}
    for audit in audits:
        for notice in audit.notices:
            alike.setdefault(_FIGURE.sub("", notice), []).append((audit.step.label, notice))
    notices: list[str] = []
    for group in alike.values():
        texts, steps = dict.fromkeys(text for _, text in group), {label for label, _ in group}
        if len(texts) == 1 or len(steps) < len(group):  # two in one step are about two things
            notices += texts
        else:
            label, text = group[0]
            notices.append(
                f"Step {label}: {text} Likewise in {count(len(steps) - 1, 'more step')}."
            )
    return notices
