"""A stand-in for the Overpass API on this computer, with its replies and its rules."""

import gzip
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs

PREAMBLE = b"""<osm version="0.6" generator="Overpass API">
<note>The data included in this document is from www.openstreetmap.org.</note>
<meta osm_base="2026-01-01T00:00:00Z"/>"""


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.queries += parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())["data"]
        self.server.agent = self.headers["User-Agent"]
        status, body = self.server.reply
        self.send_response(406 if self.headers["User-Agent"].startswith("Python") else status)
        body = body.replace(b'<osm version="0.6">', PREAMBLE)
        if "gzip" in self.headers["Accept-Encoding"]:
            self.send_header("Content-Encoding", "gzip")
            body = gzip.compress(body)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def serving(monkeypatch, extract):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.queries, server.reply = [], (200, extract)
        monkeypatch.setenv("SCREENLINE_OVERPASS", f"http://127.0.0.1:{server.server_port}/api/interpreter")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
