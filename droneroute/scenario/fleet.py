"""The vehicles: carriers, which leave a depot, and the small drones that they take along."""

from enum import StrEnum
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from droneroute.limits import (
    MAX_AMOUNT,
    MAX_BREAKS,
    MAX_CARRIERS,
    MAX_DRONES_PER_CARRIER,
    MAX_RELOAD_DEPOTS,
    MAX_SPARE_BATTERIES,
    MAX_VEHICLE_TYPES,
)
from droneroute.scenario.base import (
    Amount,
    Count,
    Frozen,
    Id,
    Many,
    Name,
    Note,
    Positive,
    PositiveCount,
    Skills,
    Speed,
    require_unique,
)
from droneroute.scenario.clock import ClockTime


class PerKgKmEnergy(Frozen):
    """Wh = wh_per_kg_km x km x (mass + payload), after Kyriakakis et al. (2022)."""

    model: Literal["per-kg-km"] = "per-kg-km"
    wh_per_kg_km: Amount
    hover_w_per_kg: Amount = 0.0


class ByPhaseEnergy(Frozen):
    """The power of each flight phase when empty. It grows with (mass + payload)^1.5."""

    model: Literal["by-phase"] = "by-phase"
    climb_w: Amount
    cruise_w: Amount
    descent_w: Amount
    hover_w: Amount


class QuadcopterEnergy(Frozen):
    """The coefficients that Liu et al. (2017) measured on a 1.5 kg frame, at any speed."""

    FRAME_KG: ClassVar[float] = 1.5

    model: Literal["measured-quadcopter"] = "measured-quadcopter"


Energy = Annotated[PerKgKmEnergy | ByPhaseEnergy | QuadcopterEnergy, Field(discriminator="model")]


class VehicleSpec(Frozen):
    """What carriers and small drones have in common. A limit of None is no limit."""

    name: Id
    mass_kg: Annotated[float, Field(ge=0.01, le=MAX_AMOUNT)] = 1.0
    """Empty, with its battery."""
    capacity_kg: Positive | None = None
    capacity_parcels: PositiveCount | None = None
    capacity_m3: Positive | None = None
    skills: Skills = ()
    """What it offers to shipments that need it, such as "cold"."""
    speed_mps: Speed | None = None
    """In the air: the airspeed. On the ground: one mean speed, in place of each road's own."""
    service_s: Amount = 0.0
    """At each customer."""
    energy: Energy | None = None
    battery_wh: Positive | None = None
    reserve: float = Field(default=0.2, ge=0, lt=1)
    """The share of the battery that a plan must leave unused."""
    altitude_m: float = Field(default=0.0, ge=0, le=10_000)
    """Each leg of a flight climbs to this height and comes down again."""
    climb_mps: Speed = 5.0
    descent_mps: Speed = 3.0
    wind_rating_mps: Amount | None = None
    """A stronger wind keeps it on the ground."""
    fixed_cost: Amount = 0.0
    """Paid once if it is used."""
    cost_per_km: Amount = 0.0
    co2_g_per_kwh: Amount = 0.0
    """Of the fuel or electricity that it uses."""
    source: Note = ""
    """Where the figures come from."""
    assumed: Many[Name] = ()
    """The fields whose figures are assumptions, and not from the source."""

    @property
    def flies(self) -> bool:
        return True

    @property
    def climb_s(self) -> float:
        return self.altitude_m / self.climb_mps if self.flies else 0.0

    @property
    def descent_s(self) -> float:
        return self.altitude_m / self.descent_mps if self.flies else 0.0

    @model_validator(mode="after")
    def _energy_model_is_valid(self) -> Self:
        if self.battery_wh is not None and self.energy is None:
            raise ValueError("it has a battery but no energy model to drain it. Give it one")
        if not self.flies and isinstance(self.energy, ByPhaseEnergy | QuadcopterEnergy):
            raise ValueError("a ground vehicle has no flight phases. Use the model 'per-kg-km'")
        return self


class DroneSpec(VehicleSpec):
    """A type of small drone."""

    launch_s: Amount = 0.0
    recovery_s: Amount = 0.0
    max_flight_s: Positive | None = None
    """Counts only under Rules.limit_flight_time."""
    pool: int | None = Field(default=None, ge=0, le=MAX_CARRIERS * MAX_DRONES_PER_CARRIER)
    """How many there are, for the solver to share out. None: one for every slot."""
    spare_batteries: int | None = Field(default=None, ge=0, le=MAX_SPARE_BATTERIES)
    """Packs beside its own, for each drone on board."""
    charge_s: Positive | None = None
    """To fill an empty pack on the carrier. None: packs are not charged during the day."""


class CarrierKind(StrEnum):
    TRUCK = "truck"
    EV = "ev"
    CARGO_DRONE = "cargo-drone"


class DroneSlots(Frozen):
    """Room for drones of one type. A count of 0 keeps the type for when the count is raised."""

    drone: Id
    count: int = Field(default=1, ge=0, le=MAX_DRONES_PER_CARRIER)


class Break(Frozen):
    """A driver's paid rest at a stop. It starts within opens_at..closes_at."""

    duration_s: Positive
    opens_at: ClockTime
    closes_at: ClockTime


class CarrierSpec(VehicleSpec):
    """A number of identical trucks, EVs or cargo drones. A truck with drones is a hybrid truck."""

    kind: CarrierKind = CarrierKind.TRUCK
    count: int = Field(default=1, ge=0, le=MAX_CARRIERS)
    depot: Id | None = None
    """A site's id. None: the first depot."""
    drones: Many[DroneSlots] = ()
    range_m: Positive | None = None
    shift_s: Positive | None = None
    """From the scenario's start until it and its drones are finished."""
    reload_s: Amount = 0.0
    cost_per_hour: Amount = 0.0
    """Paid from its own departure."""
    available_from: ClockTime | None = None
    available_until: ClockTime | None = None
    max_duty_s: Positive | None = None
    """From its own departure until it and its drones are finished."""
    breaks: Many[Break] = Field(default=(), max_length=MAX_BREAKS)
    returns: bool = True
    """If not, its day ends at its last stop."""
    end_depot: Id | None = None
    """None: its own depot."""
    reload_depots: Many[Id] | None = Field(default=None, max_length=MAX_RELOAD_DEPOTS)
    """None: its own depot. With an empty list it never reloads."""
    max_stops: Count | None = None
    """Visits at which it delivers or collects itself."""
    max_airborne: int | None = Field(default=None, ge=1, le=MAX_DRONES_PER_CARRIER)
    """Its drones in the air at once."""

    @property
    def flies(self) -> bool:
        return self.kind is CarrierKind.CARGO_DRONE

    @property
    def slots(self) -> tuple[str, ...]:
        """The name of the drone type in each slot."""
        return tuple(slots.drone for slots in self.drones for _ in range(slots.count))

    @property
    def vehicle_names(self) -> tuple[str, ...]:
        """Always numbered, so that "Van 1" keeps its name when a second van is added."""
        return tuple(f"{self.name} {number + 1}" for number in range(self.count))

    @model_validator(mode="after")
    def _has_room_for_its_drones(self) -> Self:
        count = sum(slots.count for slots in self.drones)
        if count > MAX_DRONES_PER_CARRIER:
            raise ValueError(f"it has {count} drones. Give it at most {MAX_DRONES_PER_CARRIER}")
        return self

    @model_validator(mode="after")
    def _day_is_consistent(self) -> Self:
        require_unique("reload depot", self.reload_depots or ())
        if self.end_depot is not None and not self.returns:
            raise ValueError(
                "it has an end_depot, but with returns off its day ends at its last stop. "
                "Remove the end_depot, or let it return"
            )
        if self.available_from is not None and self.available_from == self.available_until:
            raise ValueError("its shift ends as it starts. Give a later available_until, or none")
        if self.max_duty_s and any(rest.duration_s >= self.max_duty_s for rest in self.breaks):
            raise ValueError("a break takes all of max_duty_s. Shorten it, or allow a longer duty")
        return self


class Fleet(Frozen):
    carriers: Many[CarrierSpec] = Field(default=(), max_length=MAX_VEHICLE_TYPES)
    drones: Many[DroneSpec] = Field(default=(), max_length=MAX_VEHICLE_TYPES)

    @property
    def vehicles(self) -> dict[str, CarrierSpec]:
        """Each single carrier by name, in the order of Problem.carriers."""
        return {name: spec for spec in self.carriers for name in spec.vehicle_names}

    def drone(self, name: str) -> DroneSpec:
        return next(drone for drone in self.drones if drone.name == name)

    @model_validator(mode="after")
    def _names_are_consistent(self) -> Self:
        require_unique("vehicle name", (spec.name for spec in self.carriers))
        require_unique("drone name", (spec.name for spec in self.drones))
        count = sum(spec.count for spec in self.carriers)
        if count > MAX_CARRIERS:
            raise ValueError(f"there are {count:,} vehicles. Keep at most {MAX_CARRIERS:,}")
        drone_names = {drone.name for drone in self.drones}
        vehicles = self.vehicles
        for spec in self.carriers:
            if spec.name.endswith(" drone") and spec.name.removesuffix(" drone") in vehicles:
                raise ValueError(f"{spec.name!r} is what a vehicle's drones are called. Rename it")
            for slots in spec.drones:
                if slots.drone not in drone_names:
                    raise ValueError(
                        f"{spec.name} carries {slots.drone!r}, which is not among the drones. "
                        "Add that drone, or take it off the vehicle"
                    )
        return self
