"""Streets for the sites' area from the Overpass API, within its rules: say who is asking, ask one thing at a time,
and wait half a minute after being told to slow down.
"""

import gzip
import http.client
import math
import os
import re
import threading
import time
import urllib.error
import urllib.parse
import urllib.request

import numpy as np

from ...base import Floats, InputError, quoted, version
from ...readers import limits, unpack
from . import osm

SERVICE = "https://overpass-api.de/api/interpreter"
FILE_NAME = "openstreetmap.osm.gz"
MARGIN_KM, LARGEST_SQUARE_KM, KM_PER_DEGREE = 2, 400, 111.2
QUERY_SECONDS, PAUSE_SECONDS = 180, 30
INSTEAD = "or download an extract (.osm.pbf) and add that."
REFUSALS = {
    429: f"has had too many requests from this address. Wait {PAUSE_SECONDS} seconds and try again,",
    504: "is too busy. Try again in a few minutes,",
}
_asking = threading.Lock()
_paused_until: dict[str, float] = {}


def box_around(positions: Floats) -> tuple[float, float, float, float]:
    """South, west, north and east, from rows of longitude and latitude. Trips come from beyond the last site."""
    positions = positions[np.isfinite(positions).all(axis=1)]
    if not len(positions):
        raise InputError("No site has coordinates, so there is no area to fetch. Place the sites first.")
    km = KM_PER_DEGREE * np.array([max(math.cos(math.radians(positions[:, 1].mean())), 0.01), 1])
    west, south = positions.min(axis=0) - MARGIN_KM / km
    east, north = positions.max(axis=0) + MARGIN_KM / km
    if (area := (east - west) * (north - south) * km.prod()) > LARGEST_SQUARE_KM:
        raise InputError(
            f"The sites cover {area:,.0f} square km, more than the limit of {LARGEST_SQUARE_KM} for the shared "
            f"OpenStreetMap service. Check for a misplaced site, {INSTEAD}"
        )
    return max(south, -90), max(west, -180), min(north, 90), min(east, 180)


def query(box: tuple[float, float, float, float]) -> str:
    """The Overpass query for a box's streets, squares, buildings, places and bicycle routes."""
    places = "".join(f'nw["{key}"];' for key in osm.PLACE_KEYS)
    return (
        f"[out:xml][timeout:{QUERY_SECONDS}][bbox:{','.join(f'{edge:.5f}' for edge in box)}];"
        f'(way["highway"];rel["highway"]["type"="multipolygon"];way["building"];{places});(._;>;);out body;'
        'rel["route"="bicycle"];out body;'
    )


def fetch(positions: Floats) -> bytes:
    """A gzipped extract. SCREENLINE_OVERPASS names another server, such as an agency's own."""
    address = os.environ.get("SCREENLINE_OVERPASS", SERVICE)
    asked = query(box_around(positions))
    if not address.startswith(("http://", "https://")):
        raise InputError(f"SCREENLINE_OVERPASS, {quoted(address)}, is not a web address. Begin it with https://.")
    if not _asking.acquire(blocking=False):
        raise InputError("Streets are already being fetched. Try again when that has finished.")
    try:
        if time.monotonic() < _paused_until.get(address, 0):
            raise InputError(f"The OpenStreetMap service {REFUSALS[429]} {INSTEAD}")
        return gzip.compress(_checked(_ask(address, asked)), 6, mtime=0)
    finally:
        _asking.release()


def _ask(address: str, asked: str) -> bytes:
    headers = {
        "User-Agent": f"Screenline/{version()} (bicycle and pedestrian count analysis)",
        "Accept-Encoding": "gzip",
    }
    try:
        request = urllib.request.Request(address, urllib.parse.urlencode({"data": asked}).encode(), headers)
        with urllib.request.urlopen(request, timeout=QUERY_SECONDS + PAUSE_SECONDS) as reply:
            return bytes(reply.read(limits.STREET_BYTES + 1))
    except urllib.error.HTTPError as error:
        error.close()
        if error.code == 429:
            _paused_until[address] = time.monotonic() + PAUSE_SECONDS
        cause = REFUSALS.get(error.code, f"refused the request (HTTP {error.code}). Try again later,")
        raise InputError(f"The OpenStreetMap service {cause} {INSTEAD}") from None
    except (OSError, ValueError, http.client.HTTPException):
        raise InputError(f"The OpenStreetMap service could not be reached. Check the connection, {INSTEAD}") from None


def _checked(reply: bytes) -> bytes:
    """The reply, unpacked, if it is a whole map. A query that fails part way has the status 200, and a remark."""
    if len(reply) <= limits.STREET_BYTES and reply.startswith(unpack.GZIP):
        try:
            reply = next(unpack.members("", reply))[1]
        except InputError:
            reply = b""
    if len(reply) > limits.STREET_BYTES:
        raise InputError(f"The area holds more than {limits.STREET_BYTES:,} bytes. Use fewer sites, {INSTEAD}")
    if remark := re.search(rb"<remark>\s*(runtime error[^<]*)", reply):
        said = quoted(remark[1].decode(errors="replace"), 150)
        raise InputError(f"The OpenStreetMap service gave up: {said}. Try again later, {INSTEAD}")
    if osm.format_of(reply) != "osm" or not reply.rstrip().endswith(b"</osm>"):
        raise InputError(f"The OpenStreetMap service's reply was cut short or was not a map. Try again, {INSTEAD}")
    return reply
