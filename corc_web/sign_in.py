"""The sign-in link that corc-web prints. It holds a single-use code, so captured output holds no token."""

import secrets
import time
from collections.abc import Callable

from fastapi import APIRouter, Request
from starlette.exceptions import HTTPException

PATH = "/app/sign-in"
CODE_LIFETIME_SECONDS = 15 * 60


class SignInCode:
    """Use it from one thread."""

    def __init__(self, token: str, now: Callable[[], float] = time.time) -> None:
        self.code = secrets.token_urlsafe(32)
        self._token, self._now = token, now
        self._deadline, self._is_used = now() + CODE_LIFETIME_SECONDS, False

    def redeem(self, code: str) -> str | None:
        """The token, for the first call with the right `code` before the deadline."""
        if self._is_used or self._now() > self._deadline:
            return None
        self._is_used = secrets.compare_digest(code.encode(), self.code.encode())
        return self._token if self._is_used else None


def create_router(sign_in_code: SignInCode | None) -> APIRouter:
    router = APIRouter(include_in_schema=False)

    @router.post(PATH)
    async def sign_in(request: Request) -> dict[str, str]:
        """The code is in a header, so that no body is read for a caller who has no token."""
        if sign_in_code and (token := sign_in_code.redeem(request.headers.get("x-sign-in-code", ""))):
            return {"token": token}
        raise HTTPException(401, "this sign-in link was already used, or has expired")

    return router
