import math

from hypothesis import given, settings
from hypothesis import strategies as st

from droneroute.model.parts import part_sizes


def sums(sizes):
    found = {0}
    for size in sizes:
        found |= {each + size for each in found}
    return found


def test_few_parcels_go_one_by_one():
    assert part_sizes(12, [5, 100]) == [1] * 12


def test_no_part_of_a_single_load_is_over_a_fifth_of_the_vehicle():
    assert part_sizes(60, [100]) == [20, 20, 10, 5, 3, 1, 1]


def test_vans_beside_a_truck_can_take_any_part():
    assert max(part_sizes(5000, [100, 400])) == 100


def test_a_drone_beside_a_truck_gets_some_loads_of_its_own():
    assert part_sizes(500, [3, 1000]).count(3) >= 50
    among_many = part_sizes(500, [3, 1000], orders=40)
    assert among_many.count(3) >= 8
    assert len(among_many) < 25


def test_a_truck_and_a_smaller_van_are_both_filled_on_every_trip():
    # The truck takes 70 + 30. With loads of 70 alone, it would need 15 trips in place of 10.
    assert part_sizes(1000, [70, 100])[:18] == [70] * 9 + [30] * 9


@settings(max_examples=60)
@given(st.integers(1, 400), st.lists(st.integers(1, 500), min_size=1, max_size=3), st.data())
def test_parts_add_up_fit_a_vehicle_and_can_fill_it_exactly(parcels, capacities, data):
    sizes = part_sizes(parcels, capacities)
    assert sum(sizes) == parcels
    assert 1 <= min(sizes) <= max(sizes) <= max(capacities)
    assert sums(sizes) == set(range(parcels + 1))

    most = data.draw(st.integers(1, len(sizes)))
    coarse = part_sizes(parcels, capacities, most)
    assert sum(coarse) == parcels
    assert max(coarse) <= max(capacities)
    assert len(coarse) <= max(most, math.ceil(parcels / max(capacities)))
