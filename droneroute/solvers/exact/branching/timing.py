"""Kernels that give each step its earliest start.

A limit on hover is a greatest lag between a launch and its recovery, so the earliest starts are
the least solution of a system of differences. That is best for every objective of time.
"""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.exact.branching.records import (
    LAUNCH,
    RECOVER,
    SERVE,
    RouteTables,
    SearchStack,
)
from droneroute.solvers.exact.vehicles import SLACK

ROUNDING = 1e-7


@kernel
def time_new_step(tables: RouteTables, stack: SearchStack, depth: int) -> bool:
    """Time the step at `depth`. False if it cannot be timed, even with delayed launches."""
    for index in range(depth):
        stack.starts_s[depth, index] = stack.starts_s[depth - 1, index]
    stack.starts_s[depth, depth] = 0.0
    step, first = stack.steps[depth], depth
    # The tolerance in `latest_s` is for rounding, and not for a later departure.
    latest_s = (step.latest_s - SLACK) / (1 + SLACK)
    step.depart_by_s = max(0.0, min(step.depart_by_s, latest_s - step.duty_s + step.duration_s))
    # Each pass follows one more lag backwards. More passes than steps means a cycle.
    for _ in range(depth):
        if first < depth:
            first, step.clock_s, step.waited_s = 1, 0.0, 0.0
        delayed = depth + 1
        for index in range(first, depth + 1):
            if not _start(tables, stack, depth, index):
                return False
            delayed = min(delayed, _delay_launch(stack, depth, index))
        if delayed > depth:
            return True
        first = delayed
    return False


@kernel
def _start(tables: RouteTables, stack: SearchStack, depth: int, index: int) -> bool:
    step, newest = stack.steps[index], stack.steps[depth]
    start_s = max(stack.starts_s[depth, index], step.earliest_s)
    if step.joins_batch:
        start_s = stack.starts_s[depth, index - 2]
    elif not step.is_alone:
        start_s = max(start_s, stack.starts_s[depth, index - 1] + stack.steps[index - 1].duration_s)
    if step.kind == RECOVER:
        start_s = max(start_s, stack.starts_s[depth, step.launch_step] + step.shortest_lag_s)
    stack.starts_s[depth, index] = start_s
    newest.clock_s = max(newest.clock_s, start_s + step.duration_s)
    if step.kind == SERVE:
        newest.waited_s = _with_wait(
            tables, newest.waited_s, start_s, tables.places[step.node].weight
        )
    elif step.kind == LAUNCH:
        arrives_s = start_s + step.duration_s + tables.ends[step.tour, step.node].out_s
        for place in range(tables.tours[step.tour].visits):
            visit = tables.visits[step.tour, place]
            served_s = max(arrives_s + visit.offset_s, visit.earliest_s)
            newest.waited_s = _with_wait(tables, newest.waited_s, served_s, visit.weight)
    return bool(start_s <= step.latest_s)


@kernel
def _with_wait(tables: RouteTables, waited_s: float, served_s: float, weight: float) -> float:
    if tables.setup[0].counts_last_delivery:
        return max(waited_s, served_s)
    return waited_s + weight * served_s


@kernel
def _delay_launch(stack: SearchStack, depth: int, index: int) -> int:
    """Delay the launch if this recovery needs it. Returns its step, or depth + 1 if not."""
    step = stack.steps[index]
    if step.kind == RECOVER:
        needed_s = stack.starts_s[depth, index] - step.longest_lag_s
        if needed_s > stack.starts_s[depth, step.launch_step] + ROUNDING:
            stack.starts_s[depth, step.launch_step] = needed_s
            return int(step.launch_step)
    return depth + 1
