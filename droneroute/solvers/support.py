"""The features that each method or analysis supports. It refuses a problem that uses any other.

These are explicit lists, so that a new feature is refused until a method is made to keep it. A
heuristic supports a permission, such as reloads, even if it never makes use of it. A prover does
only if it searches every plan that the permission allows.
"""

from droneroute.model.features import Feature, features_of
from droneroute.model.problem import Problem

Features = frozenset[Feature]


def _features(names: str) -> Features:
    return frozenset(Feature[name] for name in names.split())


_COMMON = _features(
    """TIME_WINDOWS PRIORITIES ACCESS_LIMITS ASSIGNMENTS SEVERAL_DEPOTS DRONE_POOLS BATTERIES
    RANGE_LIMITS SHIFTS ENERGY_PER_KG_KM ENERGY_BY_PHASE ENERGY_MEASURED DEPOT_FLIGHT_LIMITS
    SORTIE_LOAD_LIMITS FLIGHT_TIME_LIMIT HOVER UNATTENDED_LANDING FIXED_TASK_ORDER HUB_LIMITS
    DEADLINE VOLUMES"""
)
"""What every list below includes. A new feature belongs here only once all of them keep it."""
_OBJECTIVES = _features("MAKESPAN TOTAL_WAIT WEIGHTED_WAIT LAST_DELIVERY RETURN_TIMES COST ENERGY")

ONE_TRUCK = (_COMMON | _OBJECTIVES) | _features(
    """PICKUPS DRONE_PICKUPS HUBS DRIVER_DELIVERIES DEPOT_LAUNCHES SAME_STOP_RECOVERY
    LATER_STOP_RECOVERY LATER_STOP_ONLY ONE_FLIGHT_PER_STOP REPEATED_SORTIES MULTI_PARCEL_SORTIES
    RELOADS EVERY_VEHICLE SHARED_PLACES PAID_WAITING"""
)
"""The four methods of Rinaldi et al., and TDRA."""

_HUB_LOOPS = _COMMON | _features(
    """PICKUPS HUBS CARGO_DRONES MIXED_DRONES DRONE_ONLY NO_CUSTOMER_LAUNCHES SAME_STOP_RECOVERY
    SAME_STOP_ONLY ONE_SORTIE MULTI_PARCEL_SORTIES SINGLE_CHARGE SHARED_PLACES"""
)
DGA = _HUB_LOOPS | _features(
    "COST DRONE_PICKUPS DEPOT_LAUNCHES LATER_STOP_RECOVERY RELOADS PAID_WAITING"
)
ANT_COLONIES = _HUB_LOOPS | _features(
    "ENERGY REPEATED_SORTIES DEPOT_LAUNCHES LATER_STOP_RECOVERY RELOADS"
)

HUB_MILP = _HUB_LOOPS | _features(
    """MAKESPAN RETURN_TIMES COST ENERGY DRONE_PICKUPS ONE_FLIGHT_PER_STOP REPEATED_SORTIES
    EVERY_VEHICLE"""
)
SIDEKICK_MILP = (_COMMON | _OBJECTIVES) | _features(
    """CARGO_DRONES MIXED_DRONES DRIVER_DELIVERIES DRONE_ONLY NO_CUSTOMER_LAUNCHES DEPOT_LAUNCHES
    LATER_STOP_RECOVERY LATER_STOP_ONLY ONE_FLIGHT_PER_STOP ONE_SORTIE REPEATED_SORTIES
    SINGLE_CHARGE EVERY_VEHICLE"""
)
_ANY_WAY_OF_WORKING = (_COMMON | _OBJECTIVES) | _features(
    """PICKUPS DRONE_PICKUPS HUBS CARGO_DRONES MIXED_DRONES DRIVER_DELIVERIES DRONE_ONLY
    NO_CUSTOMER_LAUNCHES DEPOT_LAUNCHES SAME_STOP_RECOVERY LATER_STOP_RECOVERY SAME_STOP_ONLY
    LATER_STOP_ONLY ONE_FLIGHT_PER_STOP ONE_SORTIE REPEATED_SORTIES MULTI_PARCEL_SORTIES
    SINGLE_CHARGE EVERY_VEHICLE RELOADS SHARED_PLACES PAID_WAITING"""
)
BRANCH_AND_BOUND = _ANY_WAY_OF_WORKING

_WORKING_DAY = _features(
    """SEVERAL_WINDOWS SOFT_WINDOWS READY_TIMES SKILLS HANDLING_TIMES TRANSFERS DEPOT_STOCK
    TYPE_ASSIGNMENTS OPENING_HOURS TRAFFIC OWN_SHIFTS DUTY_LIMITS BREAKS OPEN_ROUTES END_DEPOTS
    RELOAD_DEPOTS STOP_LIMITS AIRBORNE_LIMITS SPARE_BATTERIES"""
)

COUNT_BOUNDS = _ANY_WAY_OF_WORKING | _WORKING_DAY
"""With any other feature, no "fewest" answer is called proven. Add one only if the bounds in
`analysis/questions/counting.py` hold with it, and `with_unit_costs` there clears its costs."""

ENGINE = _ANY_WAY_OF_WORKING | _WORKING_DAY | _features("LOCKED_ROUTES UNDER_WAY")
"""Every feature. Add a new one here once the engine keeps it."""

REPLANNING = _ANY_WAY_OF_WORKING | _WORKING_DAY | _features("LOCKED_ROUTES UNDER_WAY")
"""Every feature. The evaluator sees only the rest of the day, so before you add a limit on a whole
day here, subtract what has been used of it in `analysis/replanning/state/limits.py`."""


def why_features_unsupported(problem: Problem, supported: Features, advice: str = "") -> str | None:
    """Names the features that the problem uses and a method lacks, or None if there are none."""
    labels = [feature.label for feature in features_of(problem, beyond=supported)]
    if not labels:
        return None
    listed = " or ".join(filter(None, [", ".join(labels[:-1]), labels[-1]]))
    return f"It does not support {listed}. {advice}".strip()
