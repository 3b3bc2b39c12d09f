"""Each figure at the edges where its unit or its rounding changes."""

import pytest

from droneroute import units


@pytest.mark.parametrize(
    ("write", "number", "text"),
    [
        (units.clock, 8 * 3600 + 4 * 60 + 31, "08:05"),
        (units.clock, 86_399, "00:00 +1 d"),
        (units.duration, 59.4, "59 s"),
        (units.duration, 59.6, "1 min"),
        (units.duration, 450, "7.5 min"),
        (units.duration, 599, "10 min"),
        (units.duration, 3599, "1 h 00 min"),
        (units.minutes, 5430, "90.5 min"),
        (units.chance, 0, "0%"),
        (units.chance, 1 / 300, "under 1%"),
        (units.chance, 299 / 300, "over 99%"),
        (units.distance, 999.4, "999 m"),
        (units.distance, 999.6, "1.0 km"),
        (units.energy, 0.456, "0.46 Wh"),
        (units.energy, 37_300, "37,300 Wh"),
        (units.energy, 150_000, "150.0 kWh"),
        (units.money, 999.999, "1,000"),
        (units.megabytes, 20_000_000, "20 MB"),
        (units.megabytes, 20_000_001, "21 MB"),
    ],
)
def test_a_figure_is_written_in_the_unit_that_suits_it(write, number, text):
    assert write(number) == text


def test_a_clock_time_shows_its_seconds_if_asked():
    assert units.clock(8 * 3600 + 61, seconds=True) == "08:01:01"


def test_a_currency_sign_leads_and_a_code_follows():
    assert units.money(12.5, "€") == "€12.50"
    assert units.money(1234.56, "EUR") == "1,235 EUR"
    assert units.money(1234.56, "EUR", cents=True) == "1,234.56 EUR"


def test_only_one_thing_is_singular():
    assert [units.count(n, "hub") for n in (0, 1, 1200)] == ["0 hubs", "1 hub", "1,200 hubs"]


def test_a_long_list_is_cut_short():
    assert units.listed("ABC", most=3) == "A, B, C"
    assert units.listed("ABCDE", most=3) == "A, B, C and 2 more"
