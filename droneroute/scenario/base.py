"""The base of every model that a planner edits."""

from pydantic import BaseModel, ConfigDict


class Frozen(BaseModel):
    """Immutable and hashable; refuses unknown fields, NaN and infinity."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
