import pytest

from bridge.core.spreadsheet import csv_bytes


@pytest.mark.parametrize("text", ["=1+1", "+1", "-x", "@SUM(A1)", " =1", "\t=1", "a;=1", "＝1"])
def test_no_cell_can_act_as_a_formula(text):
    pieces = csv_bytes([[text]]).decode("utf-8-sig").split(";")
    assert not any(piece.strip(' \t"')[0] in "=+-@＝" for piece in pieces)


def test_a_negative_number_stays_a_number():
    assert csv_bytes([[-5, -0.5, None, True]]) == b"\xef\xbb\xbf-5,-0.5,,true\r\n"
