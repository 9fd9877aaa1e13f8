import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.interop.opcua_client import NodeOpcUa


@pytest.fixture(scope="session")
def _node_process(tmp_path_factory):
    """node-opcua takes seconds to load and to make its certificate."""
    with NodeOpcUa(tmp_path_factory.mktemp("node")) as node:
        yield node


@pytest.fixture
def node(_node_process):
    yield _node_process
    _node_process.close_connections()


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    assert chromium, "install chromium, as tests/interop/install-clients does"
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"])
