import pytest
from loguru import logger

from tests.history.rig import Rig


@pytest.fixture
def rig(tmp_path):
    # The log is captured in a file, which a full disk would stop too.
    logger.disable("bridge")
    yield Rig(tmp_path)
    logger.enable("bridge")
