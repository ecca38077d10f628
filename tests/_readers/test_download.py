"""Against a server of our own on this machine. The real host is never asked."""

import hashlib
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import stanch
from stanch._readers import download
from table_files import text, wiod, zipped

ARCHIVE = zipped(WIOT2013_Nov16_ROW="another year", WIOT2014_Nov16_ROW=text(wiod()))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, asked = self.server, self.headers["Range"]
        server.ranges.append(asked)
        start = int(asked[6:-1]) if asked and server.resumes else 0
        self.send_response(206 if start else server.status)
        self.send_header("Content-Length", len(server.body) - start)
        if start:
            self.send_header("Content-Range", f"bytes {start}-{len(server.body) - 1}/{len(server.body)}")
        self.end_headers()
        self.wfile.write(server.body[start : server.cut])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        vars(server).update(body=ARCHIVE, status=200, cut=None, resumes=True, ranges=[])
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("STANCH_WIOD_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("STANCH_CACHE", str(tmp_path))
        monkeypatch.setenv("no_proxy", "*")
        yield server
        server.shutdown()


def test_fetch_then_use(server, run, tmp_path):
    printed = run("fetch", "wiod", 2014)
    assert printed.out.strip() == str(tmp_path / "wiod2016-excel.zip")
    assert "Timmer" in printed.err
    assert json.loads(run("stress", "wiod:2014", "--scenarios", 5, "--json").out)["firms"] == 4
    assert len(server.ranges) == 1


@pytest.mark.parametrize("resumes", [True, False])
def test_a_broken_download_resumes(server, tmp_path, resumes):
    server.cut, server.resumes = 100, resumes
    with pytest.raises(stanch.InputError, match="after 100 of.*again to resume"):
        stanch.fetch("wiod", 2014)
    assert not list(tmp_path.glob("*.zip"))
    server.cut = None
    assert stanch.fetch("wiod", 2014).read_bytes() == ARCHIVE
    assert server.ranges == [None, "bytes=100-"]


@pytest.mark.parametrize(
    "fault", [{"status": 404}, {"body": b"<html>moved</html>"}, {"body": ARCHIVE[:70] + b"?" + ARCHIVE[71:]}]
)
def test_a_bad_answer_says_where_to_get_the_file(server, run, tmp_path, fault):
    vars(server).update(fault)
    assert "by hand from https://doi.org/10.34894/PJ2M1C" in run("fetch", "wiod", 2014, status=2).err
    assert not list(tmp_path.glob("*.zip"))


def test_offline(server, run):
    server.shutdown()
    server.server_close()
    assert "by hand" in run("stress", "wiod:2014", status=2).err


def test_size_and_checksum(server, monkeypatch):
    for size, digest, message in [(5, None, "5 are expected"), (len(ARCHIVE), "0" * 40, "checksum is wrong")]:
        monkeypatch.setitem(download.ARCHIVES, "r", download.Archive(1, size, digest))
        with pytest.raises(stanch.InputError, match=message):
            stanch.fetch("wiod", 2014, format="r")
    monkeypatch.setitem(download.ARCHIVES, "r", download.Archive(1, len(ARCHIVE), hashlib.sha1(ARCHIVE).hexdigest()))
    assert stanch.fetch("wiod", 2014, format="r").name == "wiod2016-r.zip"


@pytest.mark.parametrize(
    "mishap",
    [
        {"body": b"<html>Maintenance</html>", "resumes": False, "cut": None},
        {"status": 503, "resumes": False},
        {"resumes": False, "cut": 40},
    ],
)
def test_no_mishap_loses_what_was_downloaded(server, tmp_path, mishap):
    for state in ({"cut": 100}, mishap):
        vars(server).update(state)
        with pytest.raises(stanch.InputError, match="again to resume"):
            stanch.fetch("wiod", 2014)
        assert [file.read_bytes() for file in tmp_path.iterdir()] == [ARCHIVE[:100]]


def test_a_changed_archive_takes_the_place_of_the_part(server, tmp_path):
    (tmp_path / "wiod2016-excel.partial").write_bytes(ARCHIVE[:50] + bytes(len(ARCHIVE)))
    server.resumes = False
    assert stanch.fetch("wiod", 2014).read_bytes() == ARCHIVE
