"""Addresses, tokens and channel settings that both ends must agree on."""

import ipaddress
import os
import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import grpc

from corc_core.errors import InputError

DEFAULT_ADDRESS = "127.0.0.1:7441"
MAX_REQUEST_BYTES = 64 << 20
# To open a connection. A call has no deadline of its own: a busy server answers late, and keepalive finds a dead one.
CONNECT_SECONDS = 8
PEM_CERTIFICATE = re.compile(rb"-----BEGIN CERTIFICATE-----[\w\s+/=]+-----END CERTIFICATE-----")
KEEPALIVE = [
    ("grpc.keepalive_time_ms", 10_000),
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.http2.ping_timeout_ms", 10_000),
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.max_pings_without_data", 0),
]


def split_address(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65535:
        raise InputError(f"{address!r} is not an address of the form HOST:PORT")
    return host.strip("[]"), int(port)


def is_loopback(address: str) -> bool:
    host, _ = split_address(address)
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def read_secret(path: str | os.PathLike[str]) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def find_token(token_file: str | os.PathLike[str] | None) -> str | None:
    """From the file, or else from CORC_TOKEN."""
    if token_file is None:
        return os.environ.get("CORC_TOKEN", "").strip() or None
    token = read_secret(token_file).decode("utf-8-sig", "replace").strip()
    if not token:
        raise InputError(f"the token file {token_file} is empty")
    return token


def bearer(token: str) -> str:
    if not (token.isascii() and token.isprintable()):
        raise InputError("a token must be one line of printable ASCII")
    return f"Bearer {token}"


@dataclass(frozen=True)
class Endpoint:
    """How to reach a server. `tls_ca` is the PEM file that its certificate is checked against.

    A server on loopback, or one that is `direct`, is never called through the proxy that the environment names.
    """

    address: str
    token: str | None = field(default=None, repr=False)
    tls_ca: str | os.PathLike[str] | None = None
    direct: bool = False

    def __post_init__(self) -> None:
        split_address(self.address)
        bearer(self.token or "")
        if self.tls_ca is not None:
            _trusted_certificates(self.tls_ca)

    @property
    def metadata(self) -> tuple[tuple[str, str], ...]:
        return (("authorization", bearer(self.token)),) if self.token else ()

    def channel(self, api: Any = grpc) -> Any:
        """`api` is `grpc` or `grpc.aio`."""
        options = [
            *KEEPALIVE,
            ("grpc.max_receive_message_length", -1),
            ("grpc.enable_http_proxy", int(not (self.direct or is_loopback(self.address)))),
            ("grpc.use_local_subchannel_pool", 1),
            ("grpc.initial_reconnect_backoff_ms", 200),
            ("grpc.max_reconnect_backoff_ms", 2000),
            ("grpc.min_reconnect_backoff_ms", 1000 * CONNECT_SECONDS),
        ]
        if self.tls_ca is None:
            return api.insecure_channel(self.address, options)
        return api.secure_channel(
            self.address, grpc.ssl_channel_credentials(_trusted_certificates(self.tls_ca)), options
        )


def _trusted_certificates(path: str | os.PathLike[str]) -> bytes:
    """Without what stands between them: bundles have comments, in any language."""
    certificates = b"".join(block + b"\n" for block in PEM_CERTIFICATE.findall(read_secret(path)))
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=certificates.decode())
    except (ssl.SSLError, ValueError):
        raise InputError(f"{path} is not a PEM certificate") from None
    return certificates
