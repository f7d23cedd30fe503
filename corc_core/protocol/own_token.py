"""The token that a user's server, workers and clients share when they are given none."""

import contextlib
import os
import secrets
import tempfile
from pathlib import Path

from platformdirs import user_config_path

from corc_core.errors import InputError
from corc_core.protocol.transport import find_token, is_loopback


def own_token_path() -> Path:
    return user_config_path("corc") / "token"


def own_token(path: Path | None = None) -> str:
    """Whichever program starts first makes it. Only its owner can read it."""
    path = path or own_token_path()
    try:
        if not path.exists():
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, contextlib.suppress(FileExistsError):
                print(secrets.token_urlsafe(32), file=draft, flush=True)
                os.fsync(draft.fileno())
                os.link(draft.name, path)
        elif path.stat().st_mode & 0o077:
            path.chmod(0o600)
    except OSError as error:
        raise InputError(f"cannot keep a token in {path}: {error.strerror}. Give --token-file or CORC_TOKEN") from None
    return str(find_token(path))


def token_for(address: str, given: str | None) -> str | None:
    """What to show the server at `address`. The user's own token never leaves the machine."""
    if given or not is_loopback(address):
        return given
    try:
        return own_token()
    except InputError:  # Then this user has no server that relies on it.
        return None
