"""The address of an OSRM server. Hosted ones take a key in its path, in its query, or as a user and password."""

from urllib.parse import parse_qsl, unquote, urlsplit

from corc_core.errors import InputError

HIDDEN = "..."
# A shorter part of an address is no key, and hiding it would garble a message.
SHORTEST_KEY = 4


def osrm_address(url: str) -> str:
    """The one spelling of a server's address, by which it is called. Never show it: see `shown`."""
    url = url.strip()
    try:
        parts = urlsplit(url if "://" in url else f"http://{url}")
        port = parts.port or {"http": 80, "https": 443}.get(parts.scheme)
    except ValueError:
        raise _refusal("its host or its port cannot be read") from None
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise _refusal("it needs a host, after http:// or https://")
    # After an unescaped / or ? in a password, the user would be taken for the host, and the rest be sent to it.
    if not (url.isascii() and url.isprintable()) or " " in url or "#" in url or "@" in parts.path + parts.query:
        raise _refusal("spaces, accents, # and @ must be percent-encoded, and so must / and ? in a password")
    login = parts.netloc[: parts.netloc.rfind("@") + 1]
    host = f"[{parts.hostname}]" if ":" in parts.hostname else parts.hostname
    return f"{parts.scheme}://{login}{host}:{port}{parts.path.rstrip('/')}{'?' * bool(parts.query)}{parts.query}"


def endpoint(address: str) -> str:
    """Without its query and login: what an operator allows."""
    parts = urlsplit(address)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def shown(address: str) -> str:
    """For messages: without any part that could hold a key."""
    parts = urlsplit(address)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{f'/{HIDDEN}' if parts.path else ''}"


def without_keys(text: str, address: str) -> str:
    """What a server said, which may quote the request."""
    parts = urlsplit(address)
    values = [pair.partition("=")[2] or pair for pair in parts.query.split("&")]
    keys = {*parts.path.split("/"), *values, parts.username or "", parts.password or ""}
    keys |= {*map(unquote, keys), *(value for _, value in parse_qsl(parts.query))}
    for key in sorted(keys, key=len, reverse=True):
        text = text.replace(key, HIDDEN) if len(key) >= SHORTEST_KEY else text
    return text


def _refusal(why: str) -> InputError:
    return InputError(f"that is not the address of an OSRM server, such as http://localhost:5000: {why}")
