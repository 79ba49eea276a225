"""Who is let in. The page holds grades and solutions, so that is the teacher's browser alone."""

import secrets
from dataclasses import dataclass

from flask import Response, redirect, request
from werkzeug.wrappers import Response as AnyResponse

from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.messages import Message

LOOPBACK = "127.0.0.1"
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Guard:
    port: int
    token: str

    @property
    def address(self) -> str:
        return f"http://{LOOPBACK}:{self.port}/?token={self.token}"

    def admit(self) -> AnyResponse | None:
        """Gives the answer to a request that goes no further."""
        host = request.headers.get("Host", "").lower()
        name, _, port = host.partition(":")
        if name not in (LOOPBACK, "localhost") or (port or "80") != str(self.port):
            return _refusal(403)
        # To a cookie, another port of this computer is the same site. These headers tell it apart.
        is_ours = request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            return _refusal(403)
        cookie = f"teacher-{self.port}"
        if request.method == "GET" and self._is_token(request.args.get("token", "")):
            response = redirect("/")
            response.set_cookie(cookie, self.token, httponly=True, samesite="Lax")
            return response
        if not self._is_token(request.cookies.get(cookie, "")):
            return _refusal(401)
        is_front_door = request.method == "GET" and request.path == "/"
        return None if is_ours or is_front_door else _refusal(403)

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self.token.encode())


def with_policy(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response


def _refusal(status: int) -> Response:
    words = "\n\n".join(Message("page_is_closed").text(lang) for lang in LANGUAGES)
    return Response(words, status, mimetype="text/plain")
