"""Who may call the server, and where it may listen."""

import ssl
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

import grpc

from corc_core.errors import InputError
from corc_core.protocol.own_token import own_token
from corc_core.protocol.transport import is_loopback, read_secret
from corc_server.api.tokens import Tokens

OPEN_TO_ALL = "/grpc.health.v1.Health/"
FOR_WORKERS = "/corc.v1.WorkerService/"


class TokenCheck(grpc.aio.ServerInterceptor):
    """Runs before any handler, streams included, so no RPC can forget it."""

    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens

    async def intercept_service(
        self, continuation: Callable[[grpc.HandlerCallDetails], Awaitable[Any]], details: grpc.HandlerCallDetails
    ) -> Any:
        """The call's own handler, or one that refuses it."""
        if not details.method.startswith(OPEN_TO_ALL):
            caller, for_workers = (
                self._tokens.caller(details.invocation_metadata),
                details.method.startswith(FOR_WORKERS),
            )
            if caller is None:
                return _refusal(grpc.StatusCode.UNAUTHENTICATED, "the token is missing or wrong")
            if for_workers and not caller.is_worker:
                return _refusal(grpc.StatusCode.PERMISSION_DENIED, "a worker needs the workers' token")
            if not for_workers and not caller.is_client:
                return _refusal(grpc.StatusCode.PERMISSION_DENIED, "that is the workers' token, which opens no jobs")
        return await continuation(details)


def _refusal(code: grpc.StatusCode, reason: str) -> Any:
    async def refuse(requests: Any, context: Any) -> Any:
        await context.abort(code, reason)

    return grpc.stream_stream_rpc_method_handler(refuse)


def main_token(address: str, given: str | None, *, optional: bool) -> str | None:
    """The token that sees every job. On loopback, the user's own stands in for a missing one."""
    if given or optional:
        return given
    if not is_loopback(address):
        raise InputError(
            f"listening on {address} lets other machines in: give --token-file or CORC_TOKEN, "
            "or --insecure to go without"
        )
    return own_token()


def tls_credentials(certificate: Path | None, key: Path | None) -> grpc.ServerCredentials | None:
    """From a PEM chain and its key, if clients could connect with them."""
    if certificate is None and key is None:
        return None
    if certificate is None or key is None:
        raise InputError("--tls-cert and --tls-key go together")
    pair = (read_secret(key), read_secret(certificate))
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
    except ssl.SSLError:
        raise InputError(f"{certificate} and {key} are not a PEM certificate and its unencrypted key") from None
    _check_key_kind(certificate, pair[1])
    return grpc.ssl_server_credentials([pair])


def _check_key_kind(path: Path, chain: bytes) -> None:
    """gRPC would serve with any key, but its clients accept signatures from only these."""
    from cryptography import x509
    from cryptography.hazmat.primitives.asymmetric import ec

    try:
        leaf = x509.load_pem_x509_certificate(chain)
    except ValueError:
        raise InputError(f"{path} is not a PEM certificate") from None
    key = leaf.public_key()
    on_usual_curve = isinstance(key, ec.EllipticCurvePublicKey) and key.curve.name in ("secp256r1", "secp384r1")
    if not on_usual_curve and leaf.public_key_algorithm_oid != x509.oid.PublicKeyAlgorithmOID.RSAES_PKCS1_v1_5:
        raise InputError(f"gRPC clients cannot connect with the kind of key in {path}: use RSA, P-256 or P-384")
