"""The sentence on where returns flatten, for curves made by hand."""

import pytest

from droneroute import units
from droneroute.analysis.studies.summary import CurvePoint, returns_sentence
from droneroute.figures.headline import Measure
from droneroute.scenario import Objective

FINISH = Measure("Finish time", Objective.MAKESPAN, units.duration)


@pytest.mark.parametrize(
    ("minutes", "unserved", "sentence"),
    [
        (
            [90, 70, 55, 45, 43],
            None,
            "Returns flatten at 3 drones, which saves 45 min against none: "
            "a fourth drone saves 2 min more.",
        ),
        (
            [90, 50, 50, 50],
            None,
            "Returns flatten at 1 drone, which saves 40 min against none: "
            "going on to 3 saves next to nothing.",
        ),
        (
            [90, 80, 70, 60, 50, 40],
            None,
            "Returns have not flattened by 5 drones: a fifth drone still saves 10 min.",
        ),
        ([60, 60, 59.9], None, "From 0 drones to 2, there is no change in finish time."),
        ([60, 65, 72], None, "From 0 drones to 2, finish time gets worse by 12 min."),
        ([60, 40, 55], None, "From 0 drones to 2, finish time is best at 1 and worst at 0."),
        # The early finishes leave parcels behind, so they are no part of the trend.
        (
            [20, 30, 60, 50],
            [9, 4, 0, 0],
            "It takes 2 drones to deliver everything. "
            "Returns have not flattened by 3 drones: a third drone still saves 10 min.",
        ),
        ([20, 30], [9, 1], "It takes 1 drone to get down to 1 shipment not delivered."),
        (
            [60, 60, 30],
            [0, 0, 7],
            "Deliveries suffer from 2 drones on, "
            "with 7 shipments not delivered against 0 at 0 drones.",
        ),
        (
            [60, 30, 50],
            [0, 7, 0],
            "Deliveries are best at 0 drones and worst at 1 drone, "
            "with 7 shipments not delivered against 0.",
        ),
        ([60], None, ""),
    ],
)
def test_the_sentence_follows_the_curve(minutes, unserved, sentence):
    pairs = zip(minutes, unserved or [0] * len(minutes), strict=True)
    steps = [CurvePoint(n, str(n), 60 * time, left, left) for n, (time, left) in enumerate(pairs)]
    assert returns_sentence("drones", steps, FINISH) == sentence


def test_uneven_steps_are_judged_by_their_rate():
    # A minute for each 10 Wh all the way: the last step is small only because it is short.
    steps = [CurvePoint(wh, f"{wh} Wh", 6 * (900 - wh), 0, 0) for wh in (100, 500, 550)]
    assert returns_sentence("battery_wh", steps, FINISH) == (
        "Returns have not flattened by 550 Wh: the step from 500 Wh to 550 Wh still saves 5 min."
    )
