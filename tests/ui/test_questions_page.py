import re
from dataclasses import replace

from droneroute import units
from droneroute.analysis.locks import locked_names, with_assignment
from droneroute.scenario import Access
from droneroute.scenario.settings import apply_settings
from droneroute.ui.questions import failures
from tests.geo.towns import depot, site, town_scenario
from tests.ui.scenarios import village


def opened(dashboard, part, scenario=None):
    page = dashboard(scenario or village(), "questions").settle()
    page.workspace.memory["questions-part"] = part
    return page.run()


def test_an_answer_is_shown_with_its_proof_and_goes_out_of_date(dashboard):
    page = opened(dashboard, "Ask").set("radio", "Question", "How few drones will do?")
    page.press("Answer").settle()
    assert "the smallest number of drones is 0 (of 2)" in page.text
    assert "Proven" in page.text

    refreshed = dashboard(page="questions", work=page.workspace.work.id).settle()
    assert "the smallest number of drones is 0 (of 2)" in refreshed.text
    assert "Out of date" not in refreshed.text

    page.set("radio", "Question", "Can everything be delivered?")
    assert "Out of date" in page.text

    page.set("checkbox", "With a deadline", True)
    page.set("number_input", "Everyone back within (min)", 0.5).press("Answer").settle()
    assert "No: not every shipment can be served within 0.5 min" in page.text
    assert "What is in the way" in page.text

    page.set("radio", "Question", "How few drones will do?").press("Answer").settle()
    assert "Only the drones that this scenario has are tried" in page.text

    page.set("checkbox", "With a deadline", False).press("Answer").settle()
    assert "the smallest number of drones is 0 (of 2)" in page.text

    page.set("radio", "Question", "Can we do without a hub?")
    assert "no hub to do without" in page.text
    assert page.find("button", "Answer")[0].disabled


def test_the_only_van_is_the_worst_loss(dashboard):
    page = opened(dashboard, "Failures").press("Fail each in turn").settle()
    rows = re.findall(r'<th scope="row">(.*?)<small>.*?<td class="\w*">(\d) of 5', page.text)
    assert rows[0] == ("Van 1", "0")
    assert sorted(rows[1:]) == [("Van 1 drone 1", "5"), ("Van 1 drone 2", "5")]


def test_the_verdict_on_failures_is_in_the_tables_terms_and_owns_up_to_a_stop(dashboard):
    # Each van takes one end of a straight road. With one van, the second customer waits longer.
    scenario = town_scenario(depot(), site("East", 900, 0), site("West", -900, 0))
    scenario = apply_settings(
        scenario, [("vehicles", 2), ("drones", 0), ("objective", "total-wait")]
    )
    page = opened(dashboard, "Failures", scenario).press("Fail each in turn").settle()
    table = page.workspace.jobs[failures.JOB].outcome
    before, after = (
        units.duration(each.value / 2) for each in (table.intact, table.failures[0].report)
    )
    assert f"average wait goes from {before} to {after}." in page.text

    stopped = replace(table, failures=table.failures[:1], untried=(table.failures[1].resource,))
    assert failures.verdict(stopped).startswith("Of the losses tried, no single loss")


def test_a_fix_is_reached_from_the_plan_page_and_can_be_used(dashboard):
    far = site("Far", 6000, 0, {"access": "drone-only"}).changed(name="<b>Far</b>")
    page = dashboard(town_scenario(depot(), far, drone={"battery_wh": 100})).settle()

    page.press("What would get them delivered?").go_to("questions").settle()
    assert "or a 210 Wh battery for Quad" in page.text
    assert "<b>" not in page.text

    page.press("Use:\u2060 a 210 Wh battery for Quad").settle()
    assert page.workspace.scenario.fleet.drones[0].battery_wh == 210
    assert "delivers everything" in page.text
    assert page.press("Undo").workspace.scenario.fleet.drones[0].battery_wh == 100


def test_every_event_can_be_entered_and_leaves_the_saved_plan_alone(dashboard):
    page = opened(dashboard, "Re-plan").set("text_input", "At (hh:mm)", "08:00:10")
    result = page.workspace.result
    for event, words in {
        "A vehicle is lost": "Van 1 is lost",
        "A drone is lost": "Van 1 drone 1 is lost",
        "A road closes": "roads close within 75 m of A",
        "An order is added": "a delivery of 1 kg is added for A",
        "An order is cancelled": "the order for A is cancelled",
    }.items():
        if page.set("radio", "What happens", event).find("selectbox", "Where"):
            page.set("selectbox", "Where", "A")
        page.press("Plan again").settle()
        assert f"At 08:00:10, {words}." in page.text
    assert page.app.dataframe[0].value["Change"][0] == "Cancelled"
    assert page.workspace.result is result

    refreshed = dashboard(page="questions", work=page.workspace.work.id).settle()
    assert "the order for A is cancelled" in refreshed.text
    assert "Out of date" not in refreshed.text

    page.set("text_input", "At (hh:mm)", "noon")
    assert "is not a clock time" in page.text
    page.set("text_input", "At (hh:mm)", "07:00").press("Plan again").settle()
    assert "The day starts at 08:00" in page.text


def test_a_new_order_may_come_from_another_customer_and_be_late(dashboard):
    page = opened(dashboard, "Re-plan").set("text_input", "At (hh:mm)", "08:00:10")
    page.set("radio", "What happens", "An order is added").set("selectbox", "Where", "A")
    page.set("selectbox", "Comes from", "B").set("text_input", "Due by", "08:00:10")
    page.set("number_input", "Cost of an hour late", 30.0).press("Plan again").settle()
    assert "a delivery of 1 kg from B is added for A" in page.text
    added = page.app.dataframe[0].value.iloc[0]
    assert (added["Change"], added["Now"].endswith(" late")) == ("Added", True)

    page.set("text_input", "Ready at", "soon")
    assert "is not a clock time" in page.text


def test_a_customer_can_be_assigned_to_a_type_of_vehicle(dashboard):
    page = opened(dashboard, "Assign and lock").set("selectbox", "Assigned to", "Van").settle()
    assert "Any Van" in page.find("selectbox", "Assigned to")[0].options
    assert page.workspace.result.report.problem.nodes[1].vehicle_type == "Van"


def test_assignments_and_locks_hold_through_a_new_search_and_a_new_visit(dashboard):
    page = opened(dashboard, "Assign and lock", apply_settings(village(), [("vehicles", 2)]))
    page.set("selectbox", "Customer", "C").set("selectbox", "Assigned to", "Van 2")
    page.set("selectbox", "Carried by", "Truck only").settle()
    assert page.workspace.scenario.site("C").shipments[0].access is Access.TRUCK_ONLY
    service = page.workspace.result.report.services[3]
    assert (service.carrier, service.slot) == (1, None)

    page.set("toggle", "Van 2", True).press("Solve again").settle()
    again = dashboard(page="questions", work=page.workspace.work.id).settle()
    assert locked_names(again.workspace.result.report.problem) == ["Van 2"]

    page.set("selectbox", "Carried by", "Drone only").settle()
    assert "The route of Van 2 could not be kept" in page.text
    page.set("selectbox", "Customer", "A").set("selectbox", "Carried by", "Drone only").settle()
    assert "An assigned stop is left out" in page.text


def test_an_assignment_to_a_vehicle_that_is_gone_is_shown_and_can_be_cleared(dashboard):
    page = opened(dashboard, "Assign and lock", with_assignment(village(), "A", vehicle="Van 2"))
    assert page.find("selectbox", "Assigned to")[0].value == "Van 2"
    assert (
        not page.set("selectbox", "Assigned to", "Any vehicle").settle().workspace.result.unserved
    )
