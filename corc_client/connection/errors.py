"""The errors of calls to a server."""

import grpc

from corc_core.errors import InputError, ServiceError
from corc_core.jobs.plan import Plan

RETRY_SECONDS = 0.5
# What a call ends with when the server goes away.
INTERRUPTED = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)


class RequestIdReusedError(InputError):
    """The `request_id` belongs to a different request."""


class JobFailedError(ServiceError):
    """The job failed partway. `plan` is the best that it had found."""

    def __init__(self, message: str, plan: Plan) -> None:
        super().__init__(message)
        self.plan = plan


class RefusedError(ServiceError):
    """The server answered, with the gRPC status of this name."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class ConflictError(RefusedError):
    """A dispatch has changed, so that a revision is stale or a suggestion no longer holds."""


def translate_error(error: grpc.RpcError, address: str) -> Exception:
    """The `CorcError` for a failed call to the server at `address`."""
    details = error.details() or ""
    match error.code():
        case grpc.StatusCode.INVALID_ARGUMENT:
            return InputError(details)
        case grpc.StatusCode.ALREADY_EXISTS:
            return RequestIdReusedError(details)
        case grpc.StatusCode.ABORTED:
            return ConflictError(details, error.code().name)
        case grpc.StatusCode.UNAUTHENTICATED:
            details = f"the server at {address} wants a token that it knows: give --token-file or CORC_TOKEN"
        case grpc.StatusCode.UNIMPLEMENTED:
            return ServiceError(f"the server at {address} does not speak this release's protocol, corc.v1")
        case grpc.StatusCode.UNAVAILABLE | grpc.StatusCode.DEADLINE_EXCEEDED | grpc.StatusCode.CANCELLED:
            cause = details.rpartition("last error: ")[2]
            hint = "" if "refused" in cause else "; if it uses TLS, check --tls-ca"
            return ServiceError(f"cannot reach a server at {address} ({cause}){hint}")
    return RefusedError(details, error.code().name)
