import numpy as np
import pytest

from core.base.errors import InputError
from core.base.package import version
from core.network.readers import overpass
from core.readers import limits
from tests.core.network.overpass_server import serving
from tests.core.network.towns import extract, grid, streets_of

TOWN, SITES = extract(*grid(3)), np.array([[-117, 46.7], [np.nan, np.nan]])
GAVE_UP = TOWN.replace(b"</osm>", b'<remark> runtime error: Query timed out in "query". </remark></osm>')


@pytest.fixture
def service(monkeypatch):
    monkeypatch.setattr(overpass, "_paused_until", {})
    with serving(monkeypatch, TOWN) as server:
        yield server


def test_one_request_brings_the_streets_around_the_sites(service):
    assert len(streets_of(overpass.fetch(SITES)).segments) == 12
    assert service.agent.startswith(f"Screenline/{version()} ")
    (query,) = service.queries
    assert query.startswith("[out:xml][timeout:180][bbox:46.68201,-117.02623,46.71799,-116.97377];")


@pytest.mark.parametrize(
    ("status", "body", "message"),
    [
        (504, b"", "too busy"),
        (400, b"<html>parse error</html>", "HTTP 400"),
        (200, GAVE_UP, "Query timed out"),
        (200, TOWN[:-30], "cut short"),
        (200, b"<html>Sign in to the wifi</html>", "not a map"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_failure_is_never_taken_for_a_map(service, status, body, message):
    service.reply = status, body
    with pytest.raises(InputError, match=message):
        overpass.fetch(SITES)


def test_told_to_slow_down_it_does_not_ask_again_at_once(service):
    service.reply = 429, b""
    for _ in range(2):
        with pytest.raises(InputError, match="Wait 30 seconds"):
            overpass.fetch(SITES)
    assert len(service.queries) == 1


def test_what_should_not_be_asked_is_not(service):
    with pytest.raises(InputError, match="limit of 400"):
        overpass.fetch(np.array([[-117, 46.7], [-116, 47]]))
    with pytest.raises(InputError, match="No site has coordinates"):
        overpass.fetch(SITES[1:])
    with overpass._asking, pytest.raises(InputError, match="already being fetched"):
        overpass.fetch(SITES)
    assert not service.queries


def test_a_reply_past_the_limit(service, monkeypatch):
    monkeypatch.setattr(limits, "STREET_BYTES", 1000)
    with pytest.raises(InputError, match="more than 1,000 bytes"):
        overpass.fetch(SITES)


def test_a_dropped_connection(service):
    service.RequestHandlerClass = lambda *_: None
    with pytest.raises(InputError, match="could not be reached"):
        overpass.fetch(SITES)
