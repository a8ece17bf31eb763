"""Every error as `application/problem+json` (RFC 9457)."""

import logging
from http import HTTPStatus

from aiohttp import web
from aiohttp.typedefs import Handler

from controller.model.errors import (
    Conflict,
    Forbidden,
    Invalid,
    Mistake,
    NotFound,
    TooLarge,
    TooMany,
    Unreadable,
    quoted,
)
from controller.model.resource import Value
from controller.store.database import Unavailable

log = logging.getLogger(__name__)

PROBLEM = "application/problem+json"


class Stale(Invalid):
    """The resource has changed since the client read it."""


_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "1"},
    503: {"Retry-After": "1"},
}
_STATUSES = (
    (TooLarge, 413),
    (TooMany, 429),
    (Forbidden, 403),
    (Unreadable, 400),
    (NotFound, 404),
    (Conflict, 409),
    (Stale, 412),
    (Invalid, 422),
)


class Problem(Value):
    """Why a request was refused. Nothing of it was applied."""

    title: str
    status: int
    detail: str
    errors: list[Mistake] = []  # noqa: RUF012
    """Each field that is wrong, with its value and the remedy."""


def problem(status: int, detail: str, errors: list[Mistake] | None = None) -> web.Response:
    body = Problem(
        title=HTTPStatus(status).phrase, status=status, detail=detail, errors=errors or []
    )
    return web.json_response(
        body.plain(), status=status, content_type=PROBLEM, headers=_HEADERS.get(status)
    )


@web.middleware
async def as_problems(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except Invalid as error:
        status = next(status for kind, status in _STATUSES if isinstance(error, kind))
        if status == 422 and request.path.startswith("/A1-P/"):
            status = 400  # As O-RAN has it.
        return problem(status, str(error), [each for each in error.mistakes if each.field])
    except Unavailable as error:
        return problem(503, f"{error}; nothing was changed, so try again")
    except web.HTTPNotFound:
        return problem(404, f"there is no route {quoted(request.path)}; /docs lists them all")
    except web.HTTPMethodNotAllowed as error:
        response = problem(405, f"this route takes {', '.join(sorted(error.allowed_methods))}")
        response.headers["Allow"] = error.headers["Allow"]
        return response
    except web.HTTPError as error:
        return problem(error.status, error.text or error.reason)
    except web.RequestPayloadError:
        return problem(400, "the body is cut short or damaged; send it again")
    except (web.HTTPException, ConnectionError):
        raise
    except Exception:
        log.exception("%s %s failed", request.method, request.match_info.route.resource)
        return problem(500, "the controller has a fault; its log has the cause")
