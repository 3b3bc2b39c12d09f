"""One colour for each vehicle, from the colour-blind-safe sets of Okabe and Ito, and of Tol."""

from droneroute.model.problem import Problem

ACCENT = "#0B5FA5"
ALARM = "#C1121F"
INK = "#1B2733"
MUTED = "#66727F"
GRID = "#E6EAEE"

# Carriers are dark and their drones bright, so that the two differ in print as well.
_CARRIERS = (ACCENT, "#117733", "#882255", "#332288", "#5C4A1E", "#3D4B57")
_DRONES = ("#E69F00", "#CC79A7", "#009E73", "#D55E00", "#56B4E9", "#999933", "#AA4499", "#44AA99")


def vehicle_colours(problem: Problem) -> dict[str, str]:
    """By lane name. Idle vehicles count too, so a colour does not depend on the plan."""
    carriers = problem.carriers
    colours = {each.name: _CARRIERS[i % len(_CARRIERS)] for i, each in enumerate(carriers)}
    most_slots = max((len(each.drones) for each in carriers), default=0)
    # Slot by slot, so that adding a drone to each carrier changes no existing colour.
    drones = [
        each.drone_name(slot)
        for slot in range(most_slots)
        for each in carriers
        if slot < len(each.drones)
    ]
    return colours | {name: _DRONES[i % len(_DRONES)] for i, name in enumerate(drones)}


def blend(colour: str, towards: str, share: float) -> str:
    """`colour` moved `share` of the way to `towards`; both are written #RRGGBB."""
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(towards[1:]), strict=True)
    return "#" + bytes(round(start + (end - start) * share) for start, end in pairs).hex()


def lighter(colour: str, share: float) -> str:
    return blend(colour, "#FFFFFF", share)
