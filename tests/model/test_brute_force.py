"""The brute force that the solvers are held against, on plans that can be worked out by hand."""

import pytest

from tests.support.brute_force import brute_force
from tests.support.builders import customer, make_problem


def test_a_truck_may_reload_during_a_flight_before_it_has_driven_anywhere():
    # The truck holds one parcel. It launches the drone, which must come back to the same stop
    # after 100 s, and reloads in those 100 s. Then it drives its own 200 s.
    problem = make_problem(
        [0, 1000, -1000],
        {1: customer(by_air=False), 2: customer(by_ground=False)},
        truck={"capacity_parcels": 1, "reload_s": 100},
        recover_at_later_stop=False,
    )
    assert brute_force(problem).makespan_s == pytest.approx(300)
