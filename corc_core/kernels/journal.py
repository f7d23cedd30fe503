"""The times that an attempt overwrites. Putting them back is far quicker than working out a long route again."""

from corc_core.kernels.records import Tours, as_node, with_rules
from corc_core.runtime.jit import inline


def _open_constrained_journal(tours: Tours) -> None:
    journal = tours.rules.journal[0]
    journal.attempt, journal.entries = journal.attempt + tours.rules.uses.only_times, 0


@with_rules(_open_constrained_journal)
def open_journal(tours: Tours) -> None:
    """Begin an attempt. Where the journal is in use, no route may be stale."""


@inline
def note_times(tours: Tours, node: int) -> None:
    """Call it before changing a node's times. Until a first attempt begins, it notes nothing."""
    rules = tours.rules
    journal, times = rules.journal[0], rules.times[node]
    if times.noted_in != journal.attempt:
        times.node, times.noted_in = node, journal.attempt
        rules.noted_times[as_node(journal.entries)] = times
        journal.entries += 1


def _restore_constrained_times(tours: Tours) -> None:
    rules = tours.rules
    for entry in range(rules.journal[0].entries):
        rules.times[rules.noted_times[entry].node] = rules.noted_times[entry]


@with_rules(_restore_constrained_times)
def restore_times(tours: Tours) -> None:
    """As they were when the attempt began."""
