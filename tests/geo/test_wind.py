import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from droneroute.geo.air.wind import WindVector, cruise_s

NORTH_1200_M = np.array([0.0, 1200.0])


@pytest.mark.parametrize(
    ("wind", "expected_s"),
    [
        (WindVector(0, 0), 80),
        (WindVector(5, 0), 120),  # Head wind: 15 - 5 m/s.
        (WindVector(5, 180), 60),  # Tail wind: 15 + 5 m/s.
        (WindVector(9, 90), 100),  # Cross wind: a 9-12-15 triangle.
        (WindVector(9, 270), 100),
        (WindVector(25, 180), 30),  # A gale can be flown with, though not against.
        (WindVector(15, 0), math.inf),
        (WindVector(15, 90), math.inf),
        (WindVector(16, 100), math.inf),  # 15.8 m/s across: the course cannot be held.
    ],
)
def test_a_leg_north_at_15_mps_takes_the_time_worked_by_hand(wind, expected_s):
    assert cruise_s(NORTH_1200_M, 15, wind) == pytest.approx(expected_s)


def test_staying_put_takes_no_time_in_any_wind():
    assert cruise_s(np.zeros(2), 15, WindVector(40, 10)) == 0


@given(course=st.floats(0, 360), source=st.floats(0, 360), wind_mps=st.floats(0, 14))
def test_the_vector_form_equals_the_wind_triangle(course, source, wind_mps):
    angle = math.radians(source - course)
    ground_mps = 15 * math.sqrt(1 - (wind_mps * math.sin(angle) / 15) ** 2)
    ground_mps -= wind_mps * math.cos(angle)
    leg_m = 1000 * np.array([math.sin(math.radians(course)), math.cos(math.radians(course))])
    assert cruise_s(leg_m, 15, WindVector(wind_mps, source)) == pytest.approx(1000 / ground_mps)
