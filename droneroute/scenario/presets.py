"""The five papers' ways of working and our own, each as a set of rules."""

from dataclasses import dataclass

from droneroute.scenario.rules import Objective, Rules


@dataclass(frozen=True, slots=True)
class Preset:
    key: str
    label: str
    paper: str
    summary: str
    rules: Rules
    objectives: tuple[Objective, ...]
    """Those that the paper studies, its main one first."""

    def applied_to(self, rules: Rules) -> Rules:
        """This way of working, with the day's own limits kept from `rules`."""
        return self.rules.changed(deadline_s=rules.deadline_s, max_open_hubs=rules.max_open_hubs)

    def objective_from(self, objective: Objective) -> Objective:
        """`objective` if the paper studies it, and otherwise the paper's own."""
        return objective if objective in self.objectives else self.objectives[0]


_SIDEKICKS = Rules(
    flights_at_hubs=False,
    recover_at_same_stop=False,
    max_sortie_parcels=1,
    drone_pickups=False,
    limit_flight_time=True,
    depot_recovery_needs_carrier=False,
    reloads=False,
    split_shipments=False,
)

_HUB_LOOPS = Rules(
    carriers_serve=False,
    flights_at_customers=False,
    launch_at_depot=False,
    recover_at_depot=False,
    depot_to_depot=False,
    recover_at_later_stop=False,
    hover=False,
    reloads=False,
    split_shipments=False,
)

_ALL = (
    Preset(
        "flying-sidekicks",
        "Flying sidekicks",
        "Rinaldi et al. (2023)",
        "The truck delivers too. Each drone takes one parcel and meets the truck further on.",
        _SIDEKICKS,
        (Objective.MAKESPAN,),
    ),
    Preset(
        "shortest-wait",
        "Shortest wait",
        "Moshref-Javadi et al. (2020)",
        "Like flying sidekicks, but planned so that customers wait as little as possible.",
        _SIDEKICKS,
        (Objective.TOTAL_WAIT, Objective.LAST_DELIVERY, Objective.COST),
    ),
    Preset(
        "relief-fleet",
        "Relief fleet",
        "Kitjacharoenchai and Sittivijan (2023)",
        "Trucks, hybrid trucks and cargo drones all work; small drones fly between customers.",
        _SIDEKICKS.changed(
            launch_at_depot=False,
            recover_at_depot=False,
            depot_to_depot=False,
            one_flight_per_stop=True,
            hover=False,
            use_every_vehicle=True,
        ),
        (Objective.RETURN_TIMES, Objective.MAKESPAN),
    ),
    Preset(
        "mobile-hubs",
        "Mobile hubs",
        "Sitek et al. (2022)",
        "Each truck parks at one hub. Each drone flies one loop, delivering and picking up.",
        _HUB_LOOPS.changed(
            max_hubs_per_carrier=1, one_sortie_per_drone=True, limit_flight_time=True
        ),
        (Objective.COST,),
    ),
    Preset(
        "ev-motherships",
        "EV motherships",
        "Kyriakakis et al. (2022)",
        "EVs drive from hub to hub. Drones fly loops of up to three parcels, on one charge.",
        _HUB_LOOPS.changed(
            max_sortie_parcels=3,
            max_sortie_kg=4,
            weight_classes=True,
            drone_pickups=False,
            swap_batteries=False,
        ),
        (Objective.ENERGY,),
    ),
    Preset(
        "best-mix",
        "Best mix",
        "",
        "Anything that the vehicles can do: launch anywhere, several parcels a flight, reloads.",
        Rules(),
        tuple(Objective),
    ),
)

PRESETS = {preset.key: preset for preset in _ALL}


def preset_of(rules: Rules, objective: Objective | None = None) -> Preset | None:
    """None for rules of the planner's own. The objective tells apart presets with equal rules."""
    matches = [preset for preset in _ALL if preset.applied_to(rules) == rules]
    return max(matches, key=lambda preset: objective in preset.objectives, default=None)
