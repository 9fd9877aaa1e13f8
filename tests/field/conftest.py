import pytest
from loguru import logger


@pytest.fixture
def log():
    """The messages that are logged during the test."""
    messages = []
    sink = logger.add(lambda message: messages.append(message.record["message"]), level="INFO", filter="bridge.field")
    yield messages
    logger.remove(sink)
