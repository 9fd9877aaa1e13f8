import pytest

from bridge.field.doubt import Doubt
from tests.field.storm import storm


def test_random_faults_give_no_wrong_value_no_second_write_and_always_a_recovery():
    tally = storm(12_000)
    assert min(tally[fault] for fault in ("late", "doubled", "corrupt", "no target", "writes confirmed")) > 20


def test_storm_catches_an_engine_that_believes_every_reply(monkeypatch):
    monkeypatch.setattr(Doubt, "accepts", lambda *_: True)
    with pytest.raises((AssertionError, ExceptionGroup)) as raised:
        storm(12_000)
    assert raised.type is AssertionError or raised.group_contains(AssertionError)
