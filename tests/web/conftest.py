import pytest

from tests.web.rig import Rig


@pytest.fixture
async def serve(tmp_path):
    """Starts web servers, each over a core whose readings the test sets."""
    rigs = []

    async def start(*arguments, **keywords):
        rigs.append(rig := Rig(tmp_path, *arguments, **keywords))
        await rig.start()
        return rig

    yield start
    for rig in rigs:
        await rig.stop()


@pytest.fixture
async def rig(serve):
    return await serve()
