import pytest

from droneroute.analysis.locks import with_assignment
from droneroute.scenario import Objective, Rules
from droneroute.scenario.catalogue import load_catalogue
from droneroute.scenario.presets import PRESETS
from droneroute.ui.fleet import rules
from tests.ui.scenarios import village


@pytest.fixture
def page(dashboard):
    return dashboard(village(), "fleet")


def fleet(page):
    return page.workspace.scenario.fleet


def set_specification(page, card, kind, label, value):
    # AppTest does not remember which expanders are open.
    page.app.session_state[f"{card}-specifications"] = True
    page.run()
    fields = getattr(page.app, kind)
    *_, field = (each for each in fields if each.label.replace("\\", "").startswith(label))
    field.set_value(value)
    page.app.session_state[f"{card}-specifications"] = True
    return page.run()


def test_every_rule_has_a_control():
    switches = {name for group in rules.SWITCHES.values() for name in group}
    limits = {field.name for group in rules.LIMITS.values() for field in group}
    assert switches | limits | {"task_order"} == set(Rules.model_fields)


def test_a_preset_a_rule_and_the_goal_are_set(page):
    page.set("radio", "Way of working", "ev-motherships")
    assert page.workspace.scenario.rules == PRESETS["ev-motherships"].rules
    assert page.find("text_input", "Most parcels on one flight")[0].value == "3"

    page.set("text_input", "Most parcels on one flight", "")
    assert page.workspace.scenario.rules.max_sortie_parcels is None
    assert "rules of your own" in page.text
    page.set("text_input", "Everyone back within (min)", "1,5").set("radio", "Goal", Objective.COST)
    assert page.workspace.scenario.rules.deadline_s == 90
    assert page.workspace.scenario.objective is Objective.COST


@pytest.mark.parametrize("typed", ["many", "1,500", "-2", "2.5", "nan"])
def test_a_bad_limit_is_refused_and_the_field_is_put_back(page, typed):
    page.set("text_input", "Most hubs in all", typed)
    assert "note-error" in page.text
    assert page.workspace.scenario == village()
    assert page.find("text_input", "Most hubs in all")[0].value == ""


def test_rules_that_leave_a_drone_nowhere_to_land_are_refused(page):
    page.set("toggle", "A drone may return to where it took off", False)
    page.set("toggle", "A drone may meet the truck further on", False)
    assert "allow recovery" in page.text.lower()
    assert page.find("toggle", "A drone may meet the truck further on")[0].value


def test_every_vehicle_of_the_catalogue_can_be_added(page):
    catalogue = load_catalogue()
    for index, listed in enumerate((catalogue.carriers, catalogue.drones)):
        for number in range(len(listed)):
            choice = page.find("radio", "From the catalogue")[index]
            choice.set_value(choice.options[number])
            page.run().press("Add to the fleet", index)
        assert len((fleet(page).carriers, fleet(page).drones)[index]) == 1 + len(listed)
    assert len(fleet(page).carriers[0].slots) == 2 + len(catalogue.drones)
    assert page.workspace.scenario.input_errors() == []


def test_a_renamed_drone_stays_aboard_and_a_removed_one_leaves(page):
    page.set("text_input", "Name", "Bee", index=1)
    assert fleet(page).carriers[0].slots == ("Bee", "Bee")
    page.press("Remove", 1)
    assert (fleet(page).drones, fleet(page).carriers[0].slots) == ((), ())
    page.press("Undo")
    assert page.find("text_input", "Name")[1].value == "Bee"


def test_a_renamed_vehicle_keeps_its_assigned_shipments(dashboard):
    page = dashboard(with_assignment(village(), "C", vehicle="Van 1"), "fleet")
    scenario = page.set("text_input", "Name", "Lorry").workspace.scenario
    assert {each.id: each.vehicle for each in scenario.shipments if each.vehicle} == {
        "C0": "Lorry 1"
    }


def test_a_heavy_payload_is_written_in_full(page):
    assert (
        "carries 12,000 kg"
        in set_specification(page, "carrier-0", "text_input", "Payload", "12000").text
    )


def test_specifications_are_typed_in_a_planners_units(page):
    set_specification(page, "carrier-0", "text_input", "Mean speed", "36")
    set_specification(page, "drone-0", "number_input", "Reserve", 35.0)
    assert fleet(page).carriers[0].speed_mps == pytest.approx(10)
    assert fleet(page).drones[0].reserve == pytest.approx(0.35)
    assert "reserve" not in fleet(page).drones[0].assumed


def test_each_energy_model_can_be_chosen_for_a_drone(page):
    for label, model in (("By flight phase", "by-phase"), ("By weight and distance", "per-kg-km")):
        set_specification(page, "drone-0", "selectbox", "Energy model", label)
        assert fleet(page).drones[0].energy.model == model
