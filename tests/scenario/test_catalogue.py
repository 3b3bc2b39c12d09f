import pytest

from droneroute.model.energy import ByPhase
from droneroute.scenario.catalogue import load_catalogue

CATALOGUE = load_catalogue()
ENTRIES = {spec.name: spec for spec in (*CATALOGUE.carriers, *CATALOGUE.drones)}


@pytest.mark.parametrize("spec", ENTRIES.values(), ids=range(len(ENTRIES)))
def test_an_entry_has_a_source_and_marks_real_fields_as_assumed(spec):
    assert spec.source
    for path in spec.assumed:
        value = spec
        for field in path.split("."):
            value = getattr(value, field)
        assert value is not None
    if spec.flies:
        assert None not in (spec.battery_wh, spec.wind_rating_mps, spec.speed_mps)


@pytest.mark.parametrize(("payload_kg", "range_km", "hover_min"), [(0, 28, 29), (30, 16, 18)])
def test_the_cargo_drone_never_promises_more_than_its_sheet(payload_kg, range_km, hover_min):
    spec = ENTRIES["Cargo drone"]
    powers = spec.energy.model_dump(exclude={"model"})
    rates = ByPhase(spec.mass_kg, **powers, climb_s=0, descent_s=0).rates(payload_kg)
    assert 0.98 < spec.battery_wh / rates.cruise_w * 3.6 * spec.speed_mps / range_km < 1.001
    assert 0.9 < spec.battery_wh / rates.hover_w * 60 / hover_min < 1.001


@pytest.mark.parametrize(("name", "mj_per_km"), [("Van", 4.90), ("Electric van", 1.65)])
def test_an_empty_van_uses_its_published_energy(name, mj_per_km):
    spec = ENTRIES[name]
    assert spec.energy.wh_per_kg_km * spec.mass_kg * 0.0036 == pytest.approx(mj_per_km, rel=1e-3)


def test_the_amazon_drone_has_the_papers_range():
    # Kyriakakis et al. (2022), section 5.5: 10 km with 2.3 kg.
    spec = ENTRIES["Amazon Prime Air drone"]
    assert spec.battery_wh / spec.energy.wh_per_kg_km / (spec.mass_kg + 2.3) == pytest.approx(10)
