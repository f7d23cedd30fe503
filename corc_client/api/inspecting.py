"""See how files are read, without solving."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from corc_client.api.files import read_instance
from corc_client.api.remembered import RememberedAnswers
from corc_client.inputs.files.in_memory import TableLike
from corc_client.inputs.headers.words import key_of
from corc_client.inputs.mapping import ColumnMapping, mapping_of
from corc_client.inputs.questions import Question, QuestionError
from corc_client.inputs.tables.table import Table
from corc_core.errors import Fault, InputError
from corc_core.model.instance import Instance

SAMPLES = 4


class ColumnReading(NamedTuple):
    """`role` is the mapping's, and `reading` says more of it in words."""

    table: str
    header: str
    role: str
    reading: str
    samples: list[str]
    remembered: bool = False


@dataclass(frozen=True)
class Inspection:
    """`instance` is `None` if there are faults. `mapping` can be changed, and given to `read_instance`."""

    instance: Instance | None
    columns: list[ColumnReading]
    mapping: ColumnMapping
    faults: tuple[Fault, ...]
    warnings: list[str]
    questions: tuple[Question, ...] = ()


def inspect(path: TableLike, *, remember: bool = False, forget: bool = False, **options: Any) -> Inspection:
    """What becomes of each column, and every fault and question. It takes the options of `read_instance`."""
    answers = RememberedAnswers(forget=forget)
    inspection = inspect_with_answers(path, answers, options)
    if remember:
        answers.save()
    return inspection


def inspect_with_answers(path: TableLike, answers: RememberedAnswers, options: Mapping[str, Any]) -> Inspection:
    tables, warnings, instance, faults = list[Table](), list[str](), None, tuple[Fault, ...]()
    questions: tuple[Question, ...] = ()
    try:
        instance = read_instance(path, **{"recall": answers.recall, **options}, warn=warnings.append, noting=tables)
    except InputError as error:
        faults = error.faults or (Fault(str(error)),)
        questions = error.questions if isinstance(error, QuestionError) else ()
    mapping, columns = mapping_of(tables), []
    for table in tables:
        own = mapping[subject := table.vocabulary.subject]
        remembered_keys = set(map(key_of, answers.applied.get(subject, ())))
        for column in (each for each in table.columns if each.header and not each.is_derived):
            samples = [cell.strip() for cell in column.sample[:SAMPLES]]
            role = "" if column.question else own[column.header]["role"]
            remembered = key_of(column.header) in remembered_keys
            columns.append(ColumnReading(subject, column.header, role, column.reading, samples, remembered))
    return Inspection(instance, columns, mapping, faults, warnings, questions)
