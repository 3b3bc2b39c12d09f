from droneroute.scenario import Break, Window
from droneroute.ui.editing.map_edits import SELECTED, apply_event
from tests.ui.scenarios import clinic_day, village


def keep_open(page, *sections):
    """AppTest does not remember which expanders are open."""
    run = page.run

    def reopened():
        for section in sections:
            page.app.session_state[section] = True
        return run()

    page.run = reopened
    return page.run()


def table_columns(page):
    (table,) = page.app.dataframe
    return set(table.proto.column_order)


def test_a_vehicles_day_is_set_and_named_on_its_card(dashboard):
    page = dashboard(clinic_day(), "fleet")
    assert not page.find("text_input", "Longest duty (h)")
    keep_open(page, "carrier-0-day")
    for label, typed in {
        "Shift starts (hh:mm)": "7:00",
        "Shift ends (hh:mm)": "15:00",
        "Longest duty (h)": "7,5",
        "Most stops": "0",
        "Most drones in the air": "1",
    }.items():
        page.find("text_input", label)[0].set_value(typed)
    page.run().press("Add a break").set("number_input", "Break (min)", 45.0)
    page.set("selectbox", "Ends at", "East store (East)")
    page.set("multiselect", "May reload at", ["East store (East)"])
    van = (
        clinic_day()
        .fleet.carriers[0]
        .changed(
            available_from="07:00",
            available_until="15:00",
            max_duty_s=27000,
            max_stops=0,
            max_airborne=1,
            breaks=[Break(duration_s=2700, opens_at="10:00", closes_at="12:00")],
            end_depot="East",
            reload_depots=["East"],
        )
    )
    assert page.workspace.scenario.fleet.carriers == (van,)
    assert "works from 07:00 until 15:00" in page.text

    page.set("text_input", "Latest start", "noon")
    assert "is not a clock time" in page.text
    assert page.find("text_input", "Latest start")[0].value == "12:00"
    page.set("selectbox", "Ends at", "Its last stop").press("Remove the break")
    open_route = van.changed(returns=False, end_depot=None, breaks=[])
    assert page.workspace.scenario.fleet.carriers == (open_route,)

    page.press("Undo").press("Undo").set("radio", "Way of working", "mobile-hubs")
    page.set("text_input", "Name", "Lorry")
    assert page.workspace.scenario.fleet.carriers == (van.changed(name="Lorry"),)
    assert page.workspace.scenario.shipments[0].vehicle == "Lorry"


def test_a_drone_gets_a_volume_skills_and_spare_batteries(dashboard):
    page = keep_open(dashboard(clinic_day(), "fleet"), "drone-0-specifications")
    for label, typed in (
        ("Volume (m³)", "0.02"),
        ("Spare batteries", "0"),
        ("Charging time (min)", "40"),
    ):
        page.find("text_input", label)[0].set_value(typed)
    drone = page.set("multiselect", "Skills", ["cold"]).workspace.scenario.fleet.drones[0]
    assert (drone.capacity_m3, drone.spare_batteries, drone.charge_s) == (0.02, 0, 2400)
    assert drone.skills == ("cold",)


def test_traffic_starts_from_rush_hours_and_is_changed_by_spans(dashboard):
    page = dashboard(village(), "fleet").set("toggle", "Traffic changes by the hour", True)
    before = page.workspace.scenario.roads.traffic_by_hour
    assert before[8] > before[12] == 1
    page.find("selectbox", "From")[0].set_value(23)
    page.find("selectbox", "Until")[0].set_value(2)
    for times in (0.8, 0.0):
        page.find("number_input", "Times as long")[0].set_value(times)
        page.press("Set these hours")
    assert "too small" in page.text
    assert page.workspace.scenario.roads.traffic_by_hour == (0.8, 0.8, *before[2:23], 0.8)


def test_a_selected_stop_is_given_each_field_and_keeps_them(dashboard):
    wanted = clinic_day().shipments[0].changed(needs=["cold"])
    depots, lab = clinic_day().sites[:3], clinic_day().sites[3]
    plain = type(wanted)(id="samples", weight_kg=2, priority=3, access="truck-only", needs=["cold"])
    page = dashboard(village().changed(sites=[*depots, lab.changed(shipments=[plain])]), "map")
    page.workspace.memory[SELECTED] = "Lab"
    keep_open(page, "stop-Lab-0-more")
    for kind, label, value in (
        ("text_input", "From", "9:00"),
        ("text_input", "Until", "10:00"),
        ("text_input", "More windows", "after 2 pm"),
        ("text_input", "Cost of an hour late", "0"),
        ("text_input", "Ready at", "8:30"),
        ("selectbox", "Comes from", "Clinic"),
        ("selectbox", "Assigned to", "Any Van"),
        ("number_input", "Volume (m³)", 0.02),
        ("number_input", "Handling (s)", 45.0),
        ("number_input", "Parcels", 4),
        ("toggle", "Parcels may travel apart", True),
    ):
        page.find(kind, label)[0].set_value(value)
    assert page.run().workspace.scenario.shipments == (wanted,)

    page.set("text_input", "More windows", "lunch")
    assert "is not a window" in page.text
    apply_event(page.workspace, {"type": "move", "id": "Lab", "at": [0.001, 30.0]})
    page.run().set("text_input", "Until", "11:00")
    windows = [Window(opens_at="09:00", closes_at="11:00"), Window(opens_at="14:00")]
    assert page.workspace.scenario.shipments == (wanted.changed(windows=windows),)

    page.workspace.memory[SELECTED] = "East"
    page.run().set("text_input", "Closes", "17:00")
    assert page.workspace.scenario.site("East").closes_at == 17 * 3600


def test_the_table_shows_a_rarer_column_only_when_it_is_used_or_asked_for(dashboard):
    page = dashboard(village(), "map")
    usual = table_columns(page)
    assert not usual & {"volume_m3", "needs", "from_site"}
    page.workspace.memory["stop-columns"] = ["needs"]
    assert table_columns(page.run()) - usual == {"needs"}
    page.workspace.edit(lambda _: clinic_day())
    assert table_columns(page.run()) >= {"volume_m3", "from_site", "late_cost_per_hour"}
