import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from droneroute.io.spreadsheet import csv_bytes, guard, unguard


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "\uff1d1"])
def test_text_that_a_spreadsheet_would_run_gets_an_apostrophe(text):
    assert guard(text) == f"'{text}"


@pytest.mark.parametrize("text", ["Kallio", "'s-Hertogenbosch", "A=B", ""])
def test_other_text_is_left_alone(text):
    assert guard(text) == unguard(text) == text


@given(st.text("'=- a\t"))
def test_guarded_text_reads_back_unchanged(text):
    assert unguard(guard(text)) == text


def test_negative_numbers_stay_numbers_and_never_take_an_exponent():
    row = [-23.55, 1e-7, 100, -0.0, None, math.inf]
    assert csv_bytes(list("abcdef"), [row]).split()[1] == b"-23.55,0.0000001,100,0,,"


def test_semicolons_come_with_decimal_commas_and_a_byte_order_mark():
    written = csv_bytes(["name", "kg"], [["Töölö; 2.5", 2.5]], semicolons=True)
    assert written == '\ufeffname;kg\r\n"Töölö; 2.5";2,5\r\n'.encode()
