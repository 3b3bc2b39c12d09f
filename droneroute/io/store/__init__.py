"""The planner's saved work."""

from droneroute.io.store.database import ConflictError, MissingWorkError, StoreError
from droneroute.io.store.plan_record import PlanRecord
from droneroute.io.store.works import Entry, SavedPlan, Store, Work

__all__ = [
    "ConflictError",
    "Entry",
    "MissingWorkError",
    "PlanRecord",
    "SavedPlan",
    "Store",
    "StoreError",
    "Work",
]
