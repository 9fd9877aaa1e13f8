import pytest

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
