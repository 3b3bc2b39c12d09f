import pytest

from droneroute.scenario import Objective, Rules
from droneroute.scenario.presets import PRESETS, preset_of


@pytest.mark.parametrize(
    ("key", "launch_at", "recover_at", "parcels", "timed", "objective"),
    [
        ("flying-sidekicks", "depot customers", "later", 1, True, "makespan"),
        ("shortest-wait", "depot customers", "later", 1, True, "total-wait"),
        ("relief-fleet", "customers", "later", 1, True, "return-times"),
        ("mobile-hubs", "hubs", "same", None, True, "cost"),
        ("ev-motherships", "hubs", "same", 3, False, "energy"),
        ("best-mix", "depot customers hubs", "same later", None, False, "makespan"),
    ],
)
def test_a_preset_is_its_papers_problem(key, launch_at, recover_at, parcels, timed, objective):
    rules = PRESETS[key].rules
    assert rules.launch_at_depot == ("depot" in launch_at)
    assert rules.flights_at_customers == rules.carriers_serve == ("customers" in launch_at)
    assert rules.flights_at_hubs == ("hubs" in launch_at)
    assert rules.recover_at_same_stop == ("same" in recover_at)
    assert rules.recover_at_later_stop == ("later" in recover_at)
    assert (rules.max_sortie_parcels, rules.limit_flight_time) == (parcels, timed)
    assert rules.reloads == (key == "best-mix")
    assert PRESETS[key].objectives[0] == objective


def test_rules_of_ones_own_are_no_preset():
    assert preset_of(Rules(max_sortie_parcels=2), Objective.COST) is None
