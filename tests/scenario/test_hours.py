"""Clock times become hours from the start. Each expected value is read off a clock by hand."""

import math

import pytest

from droneroute.scenario import Break, CarrierSpec, Scenario, Shipment, Window, hours

NEVER = math.inf


def in_hours(period):
    return tuple(time_s / 3600 for time_s in period)


def clock(text):
    return Scenario(start_at=text).start_at


@pytest.mark.parametrize(
    ("start", "opens", "closes", "expected"),
    [
        ("08:00", "09:00", "11:00", (1, 3)),
        ("08:00", "07:00", None, (0, NEVER)),
        ("08:00", "01:00", "02:00", (0, -6)),
        ("17:30", "01:00", "02:00", (0, -15.5)),
        ("18:00", "01:00", "02:00", (7, 8)),
        ("22:00", "21:00", "23:00", (0, 1)),
        ("22:00", "25:00", "26:00", (3, 4)),
        ("22:00", None, "02:00", (0, 4)),
        ("22:00", "01:00", None, (3, NEVER)),
        ("22:00", "09:00", None, (0, NEVER)),
        ("22:00", "23:00", "01:00", (1, 3)),
        ("08:00", "23:00", "01:00", (15, 17)),
        ("00:30", "23:00", "01:00", (0, 0.5)),
        ("08:00", "20:00", "00:00", (12, 16)),
    ],
)
def test_a_window_is_on_the_day_that_a_planner_means(start, opens, closes, expected):
    shipment = Shipment(id="a", opens_at=opens, closes_at=closes)
    assert [in_hours(each) for each in hours.windows_of(shipment, clock(start))] == [expected]


def test_windows_are_sorted_and_joined_and_those_that_are_over_dropped():
    given = ["14:00 16:00", "06:00 07:00", "09:00 10:00", "09:30 11:00"]
    windows = [Window(opens_at=each[:5], closes_at=each[6:]) for each in given]
    found = hours.windows_of(Shipment(id="a", windows=windows), clock("08:00"))
    assert list(map(in_hours, found)) == [(1, 3), (6, 8)]


@pytest.mark.parametrize(
    ("start", "ready", "closes", "expected"),
    [
        ("08:00", "07:00", "12:00", 0),
        ("22:00", "21:00", "02:00", 0),
        ("22:00", "00:30", None, 2.5),
        ("22:00", "07:00", None, 0),
        ("22:00", "07:00", "09:00", 9),
    ],
)
def test_an_order_is_ready_tonight_or_was_ready_before(start, ready, closes, expected):
    shipment = Shipment(id="a", ready_at=ready, closes_at=closes)
    assert hours.ready_s(shipment, clock(start)) == expected * 3600


@pytest.mark.parametrize(
    ("start", "begins", "ends", "shift", "rest"),
    [
        ("08:00", "22:00", "06:00", (14, 22), (17, 18)),
        ("16:00", None, "03:00", (0, 11), (9, 10)),
        ("22:00", "00:30", "08:00", (2.5, 10), (3, 4)),
        ("08:00", None, "16:00", (0, 8), (0, -6)),
    ],
)
def test_a_break_at_one_in_the_morning_is_in_a_night_shift(start, begins, ends, shift, rest):
    one = Break(duration_s=900, opens_at="01:00", closes_at="02:00")
    van = CarrierSpec(name="Van", available_from=begins, available_until=ends)
    assert in_hours(hours.shift_of(van, clock(start))) == shift
    assert in_hours(hours.break_window(one, van, clock(start))) == rest
