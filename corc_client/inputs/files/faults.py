"""Everything that is wrong with the files, gathered into one error."""

from collections import Counter

from corc_core.errors import Fault, InputError, Message

MOST_IN_A_COLUMN = 5
MOST_LISTED = 40


def bad_option(cause: str) -> InputError:
    return InputError.of([Fault(cause)])


def get_cause(error: InputError) -> str:
    """Its text with the options still in backticks, to be part of another message."""
    return error.args[0].as_written if isinstance(error.args[0], Message) else str(error)


class Faults(list[Fault]):
    """A column that is wrong throughout must not crowd out the others, so each lists only its first few."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    def add(self, fault: Fault) -> None:
        self._counts[fault.column] += 1
        if len(self) < MOST_LISTED and (not fault.column or self._counts[fault.column] <= MOST_IN_A_COLUMN):
            self.append(fault)

    def error(self) -> InputError:
        total, listed = self._counts.total(), sorted(self, key=lambda fault: fault.row or 0)
        lines = [f"{total:,} things are wrong:"] * (total > 1) + [fault.text for fault in listed]
        if total > len(self):
            crowded = [repr(name[:60]) for name, count in self._counts.items() if name and count > MOST_IN_A_COLUMN]
            lines.append(f"and {total - len(self):,} more" + (f" in {', '.join(crowded)}" if crowded else ""))
        return InputError.of(listed, "\n  ".join(lines))
