"""What a file leaves open is asked, never guessed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

from spectrum_planner.model.errors import Fault, InputError


@dataclass(frozen=True)
class Question:
    key: str  # as in `--assume KEY=VALUE`
    text: str
    choices: Mapping[str, str] = field(hash=False)  # each VALUE, and what it would mean
    file: str | None = None
    row: int | None = None

    def as_fault(self) -> Fault:
        options = " or ".join(
            f"--assume {_quoted(f'{self.key}={value}')}"
            + (f" ({meaning})" if meaning != value else "")
            for value, meaning in self.choices.items()
        )
        return Fault(f"{self.text} Answer with {options}.", self.file, self.row)


def _quoted(argument: str) -> str:
    plain = all(letter.isalnum() or letter in "._=-" for letter in argument)
    return argument if plain else f'"{argument}"'


class AmbiguousError(InputError):
    """The input can be read in more than one way."""

    questions: tuple[Question, ...] = ()

    @classmethod
    def asking(cls, questions: Iterable[Question], faults: Iterable[Fault] = ()) -> Self:
        asked = tuple(questions)
        error = cls.of([*(question.as_fault() for question in asked), *faults])
        error.questions = asked
        return error


class NeedsPropagationError(InputError):
    """A bare radio table was opened without saying how path loss is to be found."""
