"""The address at which a reverse proxy serves corc-web."""

from dataclasses import dataclass
from typing import Self

from pydantic import AnyHttpUrl, ValidationError

from corc_core.errors import InputError

_DEFAULT_PORTS = {"http": 80, "https": 443}


@dataclass(frozen=True)
class PublicUrl:
    """Normalized as browsers do. `path` is the prefix that the proxy strips, with no trailing slash."""

    origin: str
    hostname: str
    path: str

    @classmethod
    def parse(cls, text: str) -> Self:
        try:
            url = AnyHttpUrl(text)
        except ValidationError:
            url = None
        if url is None or not url.host or url.username or url.password or url.query or url.fragment:
            raise InputError("--public-url takes a URL such as https://routes.example.com, with no user or query")
        port = "" if url.port == _DEFAULT_PORTS[url.scheme] else f":{url.port}"
        return cls(f"{url.scheme}://{url.host}{port}", url.host.strip("[]"), (url.path or "").rstrip("/"))

    def __str__(self) -> str:
        return self.origin + self.path
