"""A link is exchanged for a cookie when it is opened, so that the address in the bar only names its project.

A link's name is its project's id, followed by `-view` or `-volunteer` for those roles. A browser keeps one cookie for
each name, so its tabs can show different projects, or one project in different roles. A cookie holds the token that
was opened last, and one earlier token, so that trying a colleague's link and then revoking it locks nobody out.
"""

import json
from collections.abc import Mapping

import streamlit as st
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from core.project import store

PREFIX = "link-"
HEADER = "Screenline-Link"
LIFETIME_SECONDS = 400 * 24 * 3600  # the longest that browsers allow
MOST_COOKIES = 50  # more could pass the 8 KB that proxies allow for a header


def base_path() -> str:
    """The folder that Streamlit serves from, such as "/counts". It is empty at the root."""
    folder = str(st.get_option("server.baseUrlPath")).strip("/")
    return f"/{folder}" if folder else ""


def name_of(link: store.Link) -> str:
    """What stands for a link in an address. It grants nothing."""
    return _name(link.project, link.role)


def _name(project: str, role: str) -> str:
    return project if role == "edit" else f"{project}-{role}"


def project_named(name: str) -> str:
    return name.partition("-")[0]


def tokens_in(cookies: Mapping[str, str]) -> dict[str, str]:
    """The tokens that a browser holds, joined by periods, under each link's name. The oldest name comes first."""
    return {key.removeprefix(PREFIX): token for key, token in cookies.items() if key.startswith(PREFIX)}


def working_links(name: str, tokens: Mapping[str, str]) -> list[store.Link]:
    """The links held under a name that are not revoked, the latest first."""
    links = (store.link(token) for token in tokens.get(name, "").split("."))
    return [link for link in links if link]


def link_named(name: str, tokens: Mapping[str, str]) -> store.Link | None:
    """The held link of that name. For an address from someone in another role, the best one held for its project."""
    names = [name] if name in tokens else [_name(project_named(name), role) for role in store.ROLES]
    return next((link for held in names for link in working_links(held, tokens)), None)


def script_to_keep(token: str) -> str:
    """JavaScript that fetches the cookie for a link made during a visit, since a WebSocket cannot set one."""
    options = {"method": "POST", "headers": {HEADER: token}, "keepalive": True}
    return f"fetch(location.pathname, {json.dumps(options)}).catch(() => {{}});"


def _is_https(request: Request) -> bool:
    forwarded = request.headers.get("X-Forwarded-Proto", "").lower().startswith("https")
    standard = "proto=https" in request.headers.get("Forwarded", "").lower()
    return request.url.scheme == "https" or forwarded or standard


def _with_cookie(response: Response, link: store.Link, request: Request) -> Response:
    path = base_path() or "/"
    tokens = tokens_in(request.cookies)
    earlier = [held.token for held in working_links(name_of(link), tokens) if held != link]
    others = [name for name in tokens if name != name_of(link)]
    for name in others[: 1 - MOST_COOKIES]:
        response.delete_cookie(PREFIX + name, path)
    response.set_cookie(
        PREFIX + name_of(link),
        ".".join([link.token, *earlier[-1:]]),
        max_age=LIFETIME_SECONDS,
        path=path,
        secure=_is_https(request),
        httponly=True,
        samesite="lax",  # "strict" would withhold it from a link that is followed from an email
    )
    response.headers["Cache-Control"] = "no-store"
    return response


def _exchanged(request: Request) -> Response | None:
    """The answer to a request that brings a working link. Any other is left to the dashboard."""
    if HEADER in request.headers:
        link = store.link(request.headers[HEADER])
        return _with_cookie(Response(status_code=204), link, request) if link else None
    link = store.link(request.query_params["project"])
    if link is None:
        return None
    query = request.url.include_query_params(project=name_of(link)).query
    # With no path, the address stays right under whatever host and folder a proxy gives it.
    return _with_cookie(RedirectResponse(f"?{query}", 303), link, request)


def _may_bring_a_link(request: Request) -> bool:
    if request.method == "POST":
        return HEADER in request.headers
    # The tap counter opens without signal, so it puts its link away by itself.
    is_tap_counter = f"{request.url.path}/".startswith(f"{base_path()}/count/")
    return "project" in request.query_params and not is_tap_counter


class LinkExchange:
    """Middleware that answers a link with its cookie, and with the same page under the link's name."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        response = None
        if scope["type"] == "http" and _may_bring_a_link(Request(scope)):
            response = await run_in_threadpool(_exchanged, Request(scope))
        await (response or self.app)(scope, receive, send)
