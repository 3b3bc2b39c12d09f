"""The report and the sheets, opened from disk and compared with plan.csv."""

import pytest
from playwright.sync_api import expect

from tests.io.exports.conftest import read_table, write_day
from tests.support.sample_day import CARGO, DRONE, FORMULA, MARKUP, SCRIPT, VAN, sample_scenario

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_day(sample_scenario(), tmp_path_factory.mktemp("exports"))


@pytest.fixture(scope="module")
def activities(folder):
    return read_table((folder / "plan.csv").read_bytes())


def open_offline(page, path):
    """Returns the list of whatever else the page asks for, which grows as it runs."""
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(path.as_uri())
    asked.remove(path.as_uri())
    return asked


def rows_of(page, selector):
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.trim()))"
    return page.locator(selector).evaluate_all(script)


def to_the_minute(start_s):
    return f"08:{round(start_s / 60):02}"


def test_the_report_draws_itself_with_no_network_and_agrees_with_plan_csv(page, folder, activities):
    asked = open_offline(page, folder / "report.html")
    expect(page.locator("h1")).to_have_text(SCRIPT)
    expect(page.locator(".js-plotly-plot")).to_have_count(4)
    lanes = page.locator(".js-plotly-plot").first.locator(".ytick")
    expect(lanes).to_have_count(3)
    assert set(lanes.all_text_contents()) == {VAN, DRONE, CARGO}
    the_map = page.frame_locator("iframe.map")
    expect(the_map.locator(".leaflet-container")).to_be_visible()
    expect(the_map.get_by_text(CARGO, exact=True).first).to_be_visible()

    services = activities[activities.activity.isin(["deliver", "pickup"])].sort_values("start_s")
    assert rows_of(page, ".customers tbody tr") == [
        [to_the_minute(row.start_s), row.site_name, f"P-{row.site_id}", row.vehicle]
        for row in services.itertuples()
    ]
    energies = {row[0]: row[4] for row in rows_of(page, ".vehicles tbody tr")}
    by_vehicle = activities.groupby("vehicle").energy_wh.sum()
    assert energies == {name: f"{wh:.0f} Wh" for name, wh in by_vehicle.items()}
    expect(page.locator(".figures")).to_contain_text(to_the_minute(activities.end_s.max()))
    expect(page.locator(".unserved")).to_contain_text("900 kg")
    assert asked == []


def test_a_sheet_has_the_load_and_each_task_at_its_time_in_plan_csv(page, folder, activities):
    asked = open_offline(page, folder / "sheets" / "b-x-y-1-sheet.html")
    expect(page.locator("h1")).to_have_text(VAN)
    assert [row[1:] for row in rows_of(page, ".load tbody tr")] == [
        ["P-B", MARKUP, "1", "1.5", "drone 1, flight 1"],
        ["P-A", "Shop", "3", "12", VAN],
        ["P-E", SCRIPT, "1", "1", VAN],
        ["P-F", "Later", "1", "2", "drone 1, flight 2"],
    ]
    van = activities[activities.vehicle == VAN]
    tasks = van[van.activity.isin(["deliver", "launch", "recover"])]
    shown = rows_of(page, ".task:not(.wait, .reload)")
    assert [(time, text.split()[0].lower()) for time, _, text in shown] == [
        (to_the_minute(row.start_s), row.activity) for row in tasks.itertuples()
    ]
    expect(page.locator(".figures div", has_text="Battery swaps").locator("dd")).to_have_text("1")
    first_launch = page.locator(".task.launch").first
    expect(first_launch).to_contain_text(f"From {FORMULA} at")
    expect(first_launch).to_contain_text("hovers until 08:14")
    for *_, mission in rows_of(page, ".flights tbody tr"):
        assert (folder / "missions" / mission).is_file()
    assert asked == []
