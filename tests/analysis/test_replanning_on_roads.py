from dataclasses import replace

import pytest

from droneroute.analysis.locks import with_locks
from droneroute.analysis.pipeline import result_of, solve
from droneroute.analysis.replanning.changes import ChangeKind
from droneroute.analysis.replanning.events import (
    DroneLost,
    IndexedEvent,
    OrderAdded,
    OrderCancelled,
    RoadClosed,
    VehicleLost,
)
from droneroute.analysis.replanning.pipeline import replan
from droneroute.analysis.replanning.search import replan_day
from droneroute.errors import InputError
from droneroute.figures.charts import gantt
from droneroute.figures.plan_scene import plan_scene
from droneroute.geo.builder.build import build_problem
from droneroute.io.exports import export_files
from droneroute.model.evaluate import evaluate
from droneroute.scenario import CarrierSpec, Rules, Zone
from droneroute.scenario.files import load_builtin
from droneroute.solvers.protocol import Search
from tests.analysis.replanned_days import assert_is_one_day, assert_past_is_unchanged
from tests.geo.towns import (
    ROAD,
    depot,
    in_metres,
    path_length_m,
    site,
    town_scenario,
    write_town,
    zone,
)
from tests.support.builders import (
    SERVE,
    customer,
    launch,
    make_problem,
    plan,
    recover,
    route,
    tour,
)

SEARCH = Search(iterations=300, threads=1)
HEAVY = {"weight_kg": 20}


class Street:
    """A ring road of 2 km by 1 km, driven at 10 m/s, and a dead end to the east."""

    def __init__(self, folder):
        self.roads = write_town(
            folder,
            ([(0, 0), (1000, 0), (2000, 0)], ROAD),
            ([(2000, 0), (2000, 1000), (0, 1000), (0, 0)], ROAD),
            ([(2000, 0), (2900, 0)], ROAD),
        )

    def planned(self, routes, *sites, hours=None, **fields):
        scenario = town_scenario(depot().changed(**hours or {}), *sites, **fields)
        mapped = build_problem(scenario, roads=self.roads)
        report = evaluate(mapped.problem, routes)
        assert report.feasible, report.violations
        return result_of(mapped, report)

    def two_stops(self, **fields):
        """The van is at A after 100 s, at B after 200 s, and home after 400 s."""
        return self.planned(
            plan(tour(1, 2)), site("A", 1000, 0, HEAVY), site("B", 2000, 0, HEAVY), **fields
        )

    def with_a_flight(self, **fields):
        """The drone leaves the depot, is at C after 50 s, and meets the van at A at 100 s."""
        flight = route((0, launch()), (1, recover(), SERVE), (2, SERVE), 0, sorties=[(0, 3)])
        sites = site("A", 1000, 0, HEAVY), site("B", 2000, 0, HEAVY), site("C", 500, -866)
        return self.planned(plan(flight), *sites, **fields)

    def replan(self, result, time_s, event):
        replanned = replan(result, time_s, event, SEARCH, roads=self.roads)
        assert_is_one_day(replanned.after.report)
        assert_past_is_unchanged(result.report, replanned.after.report, time_s)
        assert_can_be_shown(replanned.after)
        return replanned


def assert_can_be_shown(result):
    assert plan_scene(result.mapped, result.report)["vehicles"]
    assert gantt(result.report, 0).data
    listed = export_files(result.mapped, result.report, result.findings)
    assert all(file.content() for file in listed if file.path != "report.html")


@pytest.fixture
def street(tmp_path):
    return Street(tmp_path)


def closure(*edges):
    return RoadClosed(Zone(**zone("Fire", *edges)))


def seconds(expected):
    return pytest.approx(expected, abs=0.5)


def test_a_truck_turns_round_in_mid_leg_when_its_last_order_is_cancelled(street):
    replanned = street.replan(street.two_stops(), 150, OrderCancelled("B0"))

    assert replanned.after.makespan_s == seconds(300)
    assert replanned.after.report.lanes[0].activities[-1].load_kg == 20
    assert [change.kind for change in replanned.changes] == [ChangeKind.CANCELLED]
    assert not replanned.after.unserved


def test_a_new_order_is_fetched_from_the_depot_even_where_there_are_no_reloads(street):
    result = street.two_stops(rules=Rules(reloads=False), van={"reload_s": 30})

    replanned = street.replan(result, 150, OrderAdded(site("New", 0, 500, HEAVY)))

    assert replanned.after.report.services[3].start_s == seconds(400 + 30 + 50)
    assert "go back to the depot" in replanned.notes[0]


def test_a_new_pickup_at_a_known_customer_needs_no_trip_to_the_depot(street):
    order = site("A", 1000, 0, {"id": "return", "kind": "pickup", **HEAVY})
    replanned = street.replan(street.two_stops(), 150, OrderAdded(order))
    assert (replanned.after.served, replanned.after.makespan_s) == (3, seconds(400))


def test_a_vehicle_that_is_home_goes_out_again_only_within_its_shift(street):
    order = OrderAdded(site("New", 0, 500, HEAVY))
    assert street.replan(
        street.two_stops(van={"shift_s": 610}), 500, order
    ).after.makespan_s == seconds(600)
    assert street.replan(street.two_stops(van={"shift_s": 590}), 500, order).after.served == 2


def test_parcels_stay_on_a_lost_vehicle_unless_the_depot_has_replacements(street):
    result = street.two_stops(others=[CarrierSpec(name="Spare")])

    stranded = street.replan(result, 150, VehicleLost("Van 1")).after
    resent = street.replan(result, 150, VehicleLost("Van 1", resend=True)).after

    assert [each.reason for each in stranded.unserved] == [
        "The parcel for B is on Van 1, which is out of service."
    ]
    assert resent.report.services[2].start_s == seconds(150 + 200)


def test_the_drone_of_a_lost_vehicle_ends_its_flight(street):
    replanned = street.replan(street.with_a_flight(), 20, VehicleLost("Van 1"))

    assert list(replanned.after.report.services) == [3]
    assert replanned.notes == (
        "Van 1 drone 1 ends its flight at A: Van 1 cannot meet it. It must be fetched.",
    )


@pytest.mark.parametrize(("time_s", "unserved"), [(20, ["C0"]), (70, [])])
def test_a_drone_that_is_lost_in_the_air_takes_its_parcel_with_it(street, time_s, unserved):
    after = street.replan(street.with_a_flight(), time_s, DroneLost("Van 1 drone 1")).after
    assert [each.id for each in after.unserved] == unserved
    assert after.makespan_s == seconds(400)


def sheet_and_missions(result):
    listed = export_files(result.mapped, result.report, result.findings)
    sheet = next(file for file in listed if file.path.startswith("sheets/"))
    return sheet.content().decode(), [p.file_name for p in listed if p.path.endswith(".plan")]


def test_the_crews_sheet_tells_of_a_lost_drone_and_does_not_expect_it_back(street):
    after = street.replan(street.with_a_flight(), 30, DroneLost("Van 1 drone 1")).after
    sheet, missions = sheet_and_missions(after)
    assert "because Van 1 drone 1 is lost" in sheet
    assert "Does not come back" in sheet
    assert "Comes back" not in sheet
    assert missions == []


def test_a_drone_that_is_lost_during_its_launch_is_not_written_as_a_pickup(street):
    planned = street.with_a_flight(drone={"launch_s": 20})
    sheet, _ = sheet_and_missions(street.replan(planned, 10, DroneLost("Van 1 drone 1")).after)
    assert "It flies nowhere" in sheet
    assert "Pick up" not in sheet


@pytest.mark.parametrize(("time_s", "missions"), [(30, ["van-1-drone-1-flight-1.plan"]), (150, [])])
def test_a_flight_that_is_over_gets_no_mission(street, time_s, missions):
    after = street.replan(street.with_a_flight(), time_s, OrderCancelled("B0")).after
    sheet, given = sheet_and_missions(after)
    assert "because the order for B is cancelled" in sheet
    assert given == missions


def test_a_closure_ahead_sends_the_truck_round_and_the_past_is_drawn_as_driven(street):
    # From 1,200 m: 120 s back to the depot, then 400 s round to B, and 400 s home.
    after = street.replan(street.two_stops(), 120, closure(1400, -50, 1600, 50)).after
    assert after.makespan_s == seconds(120 + 120 + 400 + 400)

    behind = street.replan(street.two_stops(), 120, closure(400, -50, 600, 50)).after
    assert behind.makespan_s == seconds(200 + 400)
    assert in_metres(behind.mapped.carrier_path(0, 0, 1)) == [(0, 0), (1000, 0)]


def test_a_parcel_that_a_closure_makes_late_is_said_to_be_aboard_its_vehicle(street):
    # B is due within 5 min of the start, and the way round the closure takes over 10 min.
    sites = site("A", 1000, 0, HEAVY), site("B", 2000, 0, HEAVY | {"closes_at": "08:05"})
    result = street.planned(plan(tour(1, 2)), *sites)
    (left_out,) = street.replan(result, 120, closure(1400, -50, 1600, 50)).after.unserved
    assert "it is aboard Van 1" in left_out.reason


def test_a_truck_inside_the_closure_drives_out(street):
    replanned = street.replan(street.two_stops(), 160, closure(1400, -50, 1700, 50))
    assert replanned.notes == ("Van 1 is inside the closure, and drives out to B.",)
    assert replanned.after.makespan_s == seconds(200 + 400)


def test_driving_out_of_a_closure_opens_no_hub(street):
    sites = site("A", 1000, 0, HEAVY), site("B", 2000, 0, HEAVY), site("H", 1750, 0, kind="hub")
    result = street.planned(plan(tour(1, 2)), *sites, rules=Rules(max_open_hubs=0))
    assert street.replan(result, 160, closure(1400, -50, 1700, 50)).after.report.open_hubs == ()


def test_a_truck_behind_the_closure_is_stuck(street):
    result = street.planned(
        plan(tour(1, 2)), site("End", 2900, 0, HEAVY), site("A", 1000, 0, HEAVY)
    )
    replanned = street.replan(result, 270, closure(2200, -50, 2400, 50))
    assert "no open road leads back" in replanned.notes[0]
    assert len(replanned.after.unserved) == 2


def test_a_detour_that_breaks_the_deadline_still_brings_the_truck_home(street):
    result = street.two_stops(rules=Rules(deadline_s=420))
    replanned = street.replan(result, 210, closure(1400, -50, 1600, 50))
    assert replanned.after.makespan_s == seconds(210 + 10 + 400)
    assert replanned.notes == ("Van 1 cannot be back in time, and is 3.3 min late.",)


def test_a_drone_whose_meeting_place_closes_comes_to_its_truck(street):
    replanned = street.replan(street.with_a_flight(), 20, closure(700, -300, 1300, 300))
    assert replanned.notes == (
        "Send Van 1 drone 1 to where Van 1 was: its meeting place is cut off.",
    )
    # C is reached at 50 s, and is 916 m from the van, which has stopped 200 m along the road.
    assert replanned.after.report.flights[0].recover_s == seconds(50 + 916 / 20)


def test_a_drone_that_cannot_reach_its_truck_lands_where_it_was_to_be_met(street):
    # It has left C, so it would fly on to A and 400 m back: 31.8 Wh, of the 28 Wh that it may use.
    result = street.with_a_flight(drone={"battery_wh": 35})
    replanned = street.replan(result, 60, closure(700, -300, 1300, 300))
    assert replanned.notes[0].startswith("Van 1 drone 1 ends its flight at A")


def test_a_drone_lands_to_wait_when_a_detour_outlasts_its_flight_time(street):
    result = street.with_a_flight(drone={"max_flight_s": 200}, rules=Rules(limit_flight_time=True))
    replanned = street.replan(result, 20, closure(400, -50, 600, 50))
    assert replanned.notes == ("Van 1 drone 1 must land at A to wait for Van 1.",)
    assert replanned.after.report.flights[0].recover_s == seconds(20 + 20 + 500)


def test_the_way_to_meet_a_drone_is_drawn_round_the_closure(street):
    after = street.replan(street.with_a_flight(), 20, closure(400, -50, 600, 50)).after
    detour = after.report.lanes[0].activities[2]
    path = after.mapped.carrier_path(0, detour.origin, detour.node)
    assert path_length_m(path) == pytest.approx(200 + 5000, abs=5)


def test_a_leg_that_is_cut_short_shows_the_charge_at_that_time(street):
    # 1 Wh/kg/km x (60 kg + 40 kg) x 0.25 km is 25 Wh, of 1,000 Wh.
    van = {"mass_kg": 60, "battery_wh": 1000, "energy": {"model": "per-kg-km", "wh_per_kg_km": 1}}
    after = street.replan(street.two_stops(van=van), 25, VehicleLost("Van 1")).after
    assert after.report.lanes[0].activities[-1].battery_pct == pytest.approx(97.5, abs=0.01)


def test_pickups_that_will_not_reach_the_depot_are_named(street):
    result = street.planned(plan(tour(1)), site("End", 2900, 0, {"kind": "pickup"}))
    stuck = street.replan(result, 300, closure(2200, -50, 2400, 50))
    assert stuck.notes[1] == "Van 1 still holds what it collected from End."

    problem = make_problem([0, 1000], {1: customer(0, pickup_kg=1)})
    on_its_way_home = IndexedEvent(time_s=150, problem=problem, lost_carrier=0)
    lost = replan_day(evaluate(problem, plan(tour(1))), on_its_way_home, SEARCH)
    assert lost.remaining.notes == ["Truck 1 still holds what it collected from 1."]


def test_a_locked_route_is_kept_and_a_new_order_goes_to_another_vehicle(street):
    result = with_locks(street.two_stops(others=[CarrierSpec(name="Spare")]), ["Van 1"])

    replanned = street.replan(result, 50, OrderAdded(site("New", 1500, 0, {"kind": "pickup"})))

    assert replanned.after.report.lanes[0] == result.report.lanes[0]
    assert replanned.after.report.services[3].carrier == 1
    assert replanned.notes == ("Van 1 keeps its locked route, and takes no other work.",)


def test_an_order_that_only_a_locked_vehicle_could_take_is_not_called_impossible(street):
    result = with_locks(street.two_stops(), ["Van 1"])
    (left_out,) = street.replan(result, 50, OrderAdded(site("New", 1500, 0))).after.unserved
    assert left_out.reason == "New is left out while the route is locked for Van 1."
    assert not left_out.impossible


@pytest.mark.parametrize(
    ("event", "is_kept"),
    [
        (OrderCancelled("B0"), False),
        (VehicleLost("Van 1"), False),
        (closure(1400, -50, 1600, 50), False),
        (closure(900, 950, 1100, 1050), True),
        (DroneLost("Van 1 drone 1"), True),
    ],
)
def test_a_lock_gives_way_only_to_an_event_that_touches_what_is_left(street, event, is_kept):
    (note,) = street.replan(with_locks(street.with_a_flight(), ["Van 1"]), 120, event).notes
    assert ("keeps its locked route" if is_kept else "is unlocked") in note


@pytest.mark.parametrize(
    ("time_s", "event", "message"),
    [
        (150, OrderCancelled("A0"), "A has been served by then"),
        (20, OrderCancelled("C0"), "A drone is on its way to C"),
        (20, OrderCancelled("Z0"), "There is no order 'Z0'"),
        (20, VehicleLost("Bus"), "Choose from: Van 1"),
        (20, VehicleLost("Van"), "There is no vehicle 'Van'"),
        (20, DroneLost("Kite"), "Choose from: Van 1 drone 1"),
        (-60, VehicleLost("Van 1"), "The day starts at 08:00"),
    ],
)
def test_an_event_that_cannot_happen_is_refused_with_the_cause(street, time_s, event, message):
    with pytest.raises(InputError, match=message):
        street.replan(street.with_a_flight(), time_s, event)


@pytest.mark.parametrize("name", ["last-mile", "disaster-relief", "mobile-hubs", "chania"])
def test_each_kind_of_event_on_a_built_in_scenario(name):
    result = solve(load_builtin(name), search=replace(SEARCH, iterations=1500), compare=False)
    report, time_s = result.report, 0.4 * result.makespan_s
    first = result.scenario.customers[0]
    events = [
        VehicleLost(report.lanes[0].name),
        DroneLost(next(lane.name for lane in report.lanes if lane.slot is not None)),
        OrderAdded(first.changed(shipments=[{"id": "late", "weight_kg": 0.5}])),
    ]
    if first.position:
        lat, lon = first.position
        corners = [
            (lat + north, lon + east) for north, east in ((1e-3, 0), (-1e-3, 2e-3), (-1e-3, -2e-3))
        ]
        events.append(RoadClosed(Zone(kind="closed-road", outline=corners)))
    for event in events:
        after = replan(result, time_s, event, SEARCH).after
        assert_past_is_unchanged(report, after.report, time_s)
        assert_is_one_day(after.report)
        assert after.served + len(after.unserved) == len(after.scenario.shipments)
