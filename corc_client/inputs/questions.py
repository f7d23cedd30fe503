"""What the reader asks about a column instead of guessing."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, repeat

from corc_core.errors import Fault, InputError, Message


@dataclass(frozen=True)
class Question:
    """`table` is stops, fleet or depots. Any role answers it, and so does `text`, which is no rule.

    `header` is the column's key in a mapping. `reason` says why it is asked, and `examples` are a few of its values.
    """

    table: str
    header: str
    proposed_role: str
    alternatives: tuple[str, ...] = ()
    reason: str = ""
    examples: tuple[str, ...] = ()

    @property
    def roles(self) -> list[str]:
        """The answers to offer, the likeliest first."""
        return list(dict.fromkeys(filter(None, (self.proposed_role, *self.alternatives, "text"))))

    def format_choice(self, role: str) -> str:
        """The entry of `columns` that gives `role` to this column alone. Headers match whatever their punctuation."""
        header = "".join(char if char.isprintable() and char != "`" else " " for char in self.header)
        return f"{self.table}.{role}={header}"

    @property
    def text(self) -> str:
        examples = f", with values such as {self.examples[0][:30]!r}" if self.examples else ""
        return f"what is the column {self.header!r}{examples}? {self.reason}"

    def to_fault(self, file: str = "") -> Fault:
        answers = " or ".join(f"`columns {self.format_choice(role)}`" for role in self.roles)
        return Fault(f"{self.text}; pass {answers}", "ambiguous", file or self.table, column=self.header)


class QuestionError(InputError):
    """The input can be read once each of `questions` is answered."""

    questions: tuple[Question, ...] = ()

    @classmethod
    def from_questions(cls, questions: Iterable[Question], files: Iterable[str] = ()) -> "QuestionError":
        """`files` has the path of each question's table."""
        listed = tuple(questions)
        faults = tuple(map(Question.to_fault, listed, chain(files, repeat(""))))
        error = cls(Message.of("\n".join(fault.text for fault in faults)))
        error.questions, error.faults = listed, faults
        return error
