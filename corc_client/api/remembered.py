"""The answers that a user has stored, in one TOML mapping for each table and set of headers."""

import functools
import hashlib
import json
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import tomli_w
from platformdirs import user_config_path

from corc_client.inputs.answers import list_column_keys
from corc_client.inputs.files.options import ReadOptions
from corc_client.inputs.headers.vocabulary import TEXT
from corc_client.inputs.headers.words import key_of
from corc_client.inputs.mapping import VOCABULARIES, read_mapping
from corc_client.inputs.tables.columns import stem_of
from corc_client.outputs.atomic import atomic_writer
from corc_core.errors import CorcError, InputError

Entries = dict[str, Mapping[str, Any]]
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def get_answers_path(table: str, headers: Sequence[str]) -> Path:
    """The order, case and punctuation of `headers` do not matter."""
    digest = hashlib.sha256(json.dumps(sorted(map(key_of, filter(None, headers)))).encode()).hexdigest()[:20]
    return user_config_path("corc") / "answers" / f"{table}-{digest}.toml"


class RememberedAnswers:
    """For one reading. `applied` has the stored entries that were used, by table and header."""

    def __init__(self, *, forget: bool = False) -> None:
        self._forget = forget
        self._updates: dict[Path, dict[str, Entries]] = {}
        self.applied: dict[str, Entries] = {}

    def recall(self, table: str, headers: Sequence[str], options: ReadOptions) -> Entries:
        """The stored entries for a table with these `headers`, without those that `options` override."""
        if table in self.applied:
            return self.applied[table]
        path, explicit = get_answers_path(table, headers), _collect_explicit_entries(table, headers, options)
        if self._forget:
            _delete_file(path)
        keys, roles = set(map(key_of, explicit)), {*options.columns, *(entry["role"] for entry in explicit.values())}
        stored = {
            header: entry
            for header, entry in _load_entries(path, table).items()
            if key_of(header) not in keys and entry["role"] not in roles - {TEXT}
        }
        if explicit:
            self._updates[path] = {table: stored | explicit}
        self.applied[table] = {
            header: {"role": TEXT} if _is_rule_ignored(table, header, entry["role"], options) else entry
            for header, entry in stored.items()
        }
        return self.applied[table]

    def save(self) -> None:
        """Store the entries that the options gave, beside the earlier ones."""
        for path, mapping in self._updates.items():
            try:
                path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            except OSError as error:
                raise CorcError(f"cannot remember the answers in {path.parent}: {error.strerror}") from None
            with atomic_writer(path) as file:
                file.write(tomli_w.dumps(mapping).encode(errors="replace"))


def with_remembered_answers(read: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """`read`, whose `recall` defaults to the user's stored answers."""

    @functools.wraps(read)
    def read_with_answers(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        options.setdefault("recall", RememberedAnswers().recall)
        return read(*arguments, **options)

    return read_with_answers


def _collect_explicit_entries(table: str, headers: Sequence[str], options: ReadOptions) -> Entries:
    by_key: Entries = {key_of(header): {"role": TEXT} for header in headers if options.ignored.names(header)}
    by_key |= {key_of(header): entry for header, entry in options.mapping.get(table, {}).items()}
    roles = VOCABULARIES[table].by_name
    by_key |= {key_of(header): {"role": role} for role, header in options.columns.items() if stem_of(role) in roles}
    return {header: by_key[key_of(header)] for header in list_column_keys(headers) if key_of(header) in by_key}


def _is_rule_ignored(table: str, header: str, role_name: str, options: ReadOptions) -> bool:
    role = VOCABULARIES[table].by_name.get(role_name)
    if not (role and role.rule and (options.ignore_constraints or options.ignored.covers(role.name, rule=role.rule))):
        return False
    options.report(f"going on without {role.rule} (column {header!r})")
    return True


def _load_entries(path: Path, table: str) -> Entries:
    try:
        return dict(read_mapping(path).get(table, {})) if os.path.exists(path) else {}
    except InputError as error:
        raise InputError(f"the remembered answers are invalid ({error}); delete {path}") from None


def _delete_file(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise CorcError(f"cannot delete the remembered answers in {path}: {error.strerror}") from None
