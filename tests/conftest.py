import logging

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, max_examples=60, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _library_logs_as_found():
    """A command run in this process routes the libraries' logs to loguru, and no later test may inherit that."""
    before = logging.root.handlers[:]
    yield
    logging.captureWarnings(False)
    logging.root.handlers[:] = before
