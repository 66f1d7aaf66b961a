"""The addresses under /count, beside the dashboard's. A volunteer link's token is the only key."""

import datetime as dt
import json
import re
from functools import lru_cache
from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, RedirectResponse, Response
from starlette.routing import Route

from core.analysis import Analysis, AnalysisInputs, analyse, inputs_of
from core.analysis import tally as tallies
from core.base import InputError
from core.checks import RawCounts
from core.counts import no_counts
from core.project import Project, ProjectFile, SubmissionRecord, identity_of, sent_source, store, tally_versions

from ..format import headlines
from ..state.saving import make_room
from ..state.session import GONE, link_for
from . import program

LARGEST_BYTES = 300_000
TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
PRIVATE = {"Cache-Control": "no-store"}


def _file_for(request: Request) -> ProjectFile:
    link = link_for(request.query_params.get("project", ""))
    if link and link.role == "volunteer" and (file := store.find(link.project)):
        return file
    raise InputError(GONE)


@lru_cache(4)
def _analysed(path: Path, _files_and_choices: str) -> Analysis:
    project = ProjectFile(path).load()
    return analyse(inputs_of(project))


def _opened(file: ProjectFile) -> tuple[Project, Analysis]:
    """The project and its analysis. Counts that wait change no figure, so a morning of them shares one analysis."""
    project = file.load()
    read = (
        project.counts_key,
        project.choices,
        project.site_edits,
        project.decisions,
        project.adjustments,
    )
    return project, _analysed(file.path, repr(read))


def page(request: Request) -> Response:
    name = request.path_params["name"] or "index.html"
    path = next((path for path in program.SITE.iterdir() if path.name == name), None)
    return (
        FileResponse(path, media_type=TYPES[path.suffix], headers={"Cache-Control": "no-cache"})
        if path
        else Response(status_code=404)
    )


def described(request: Request) -> Response:
    if "project" not in request.query_params:
        return JSONResponse(
            program.described(Project(), analyse(AnalysisInputs(RawCounts(no_counts())))) | {"profiles": {}}
        )
    try:
        return JSONResponse(program.described(*_opened(_file_for(request))), headers=PRIVATE)
    except InputError as error:
        return JSONResponse({"error": str(error)}, 404, PRIVATE)


def _take(file: ProjectFile, body: bytes) -> dict[str, object]:
    try:
        sent = json.loads(body)
        submission: SubmissionRecord = {
            "name": re.sub(r"[^\w .]", " ", sent["name"])[-160:],
            "content": sent["content"].encode().decode(),
            "questions": [],
        }
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError("It is not a count from the tap counter.") from None
    reading = sent_source(submission).reading
    if not re.fullmatch(r"t[0-9a-f]{12}/\w+", reading.tally_version) or reading.counts["site"].nunique() > 1:
        raise InputError("It is not a count from the tap counter.")
    project, analysis = _opened(file)
    held = tally_versions.latest(project).get(identity_of(reading.tally_version))
    asked = tallies.about_counts(reading.counts, analysis, dt.datetime.now(), is_correction=bool(held))
    submission["unanswered"] = [question.text for question in asked]
    if not held or held.reading.tally_version < reading.tally_version:
        make_room(len(body), file)
        with file.change() as change:
            tally_versions.submit(submission, identity_of(reading.tally_version), change)
    meaning = headlines.suggested(tallies.suggests(reading.counts, analysis))
    return {
        "version": reading.tally_version,
        "questions": submission["unanswered"],
        "meaning": meaning and f"That suggests {meaning} on an average day of the year.",
    }


async def receive(request: Request) -> Response:
    """It waits for the organiser, as a count from Check my count does."""
    try:
        file = _file_for(request)
        body = b""
        async for part in request.stream():
            if len(body := body + part) > LARGEST_BYTES:
                raise InputError("It is too large for a count.")
        return JSONResponse(await run_in_threadpool(_take, file, body), headers=PRIVATE)
    except InputError as error:
        return JSONResponse({"error": str(error)}, 400, PRIVATE)


ROUTES = [
    Route("/count", lambda request: RedirectResponse(f"count/?{request.url.query}")),
    Route("/count/send", receive, methods=["POST"]),
    Route("/count/program.json", described),
    Route("/count/{name:path}", page),
]
