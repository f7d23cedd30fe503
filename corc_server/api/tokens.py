"""The tokens that a server accepts, and what each one opens."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from corc_core.errors import InputError
from corc_core.protocol.transport import bearer, read_secret

LONGEST_NAME = 100


@dataclass(frozen=True)
class Caller:
    """What a token opens. A client with a `name` sees only the jobs of that name."""

    is_client: bool
    is_worker: bool
    name: str = ""

    def sees(self, owner: str) -> bool:
        """Whether a job of this owner exists, for this caller."""
        return self.name in ("", owner)


class Tokens:
    """`main` sees every job, and admits workers too unless they have a token of their own."""

    def __init__(
        self, main: str | None = None, worker: str | None = None, named: Iterable[tuple[str, str]] = ()
    ) -> None:
        callers = [(token, Caller(True, False, name)) for name, token in named]
        if callers and not (main or worker):
            raise InputError("with --client-tokens-file, workers need a token too: give --worker-token-file")
        callers += [(main, Caller(True, worker is None))] if main else []
        self._anyone = None if callers else Caller(True, worker is None)
        callers += [(worker, Caller(False, True))] if worker else []
        self._callers = {_digest(bearer(token)): caller for token, caller in callers}
        if len(self._callers) < len(callers):
            raise InputError("one token is given twice: each client, the workers and --token-file need their own")

    def caller(self, metadata: Iterable[tuple[str, str | bytes]] | None) -> Caller | None:
        """Who made a call with this metadata, or None for a stranger."""
        return self._callers.get(_digest(str(dict(metadata or ()).get("authorization", ""))), self._anyone)


def read_named_tokens(path: Path) -> list[tuple[str, str]]:
    """Lines of `name token`. No error quotes a line, since it may hold a token."""
    named = []
    for number, line in enumerate(read_secret(path).decode("utf-8-sig", "replace").splitlines(), 1):
        words = line.split()
        if words and not words[0].startswith("#"):
            if len(words) != 2 or len(words[0]) > LONGEST_NAME or not (words[1].isascii() and words[1].isprintable()):
                raise InputError(f"{path}, line {number}: expected a name and an ASCII token, neither with a space")
            named.append((words[0], words[1]))
    if not named:
        raise InputError(f"{path} has no lines of the form: name token")
    return named


def _digest(authorization: str) -> bytes:
    """Looking up digests takes a time that says nothing about any token."""
    return hashlib.sha256(authorization.encode(errors="replace")).digest()
