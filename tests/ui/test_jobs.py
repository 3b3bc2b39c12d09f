import threading

import pytest

from droneroute.errors import InputError
from droneroute.ui.session.jobs import Job, JobQueue, Track


def until_stopped(job):
    job.report(0.5, "Working")
    assert job.stop.wait(30)
    return "the best so far"


def test_jobs_on_a_track_run_in_order_and_know_their_place():
    queue, ran = JobQueue(), []
    first = queue.submit(Job(until_stopped, track=Track.PLAN))
    rest = [queue.submit(Job(lambda _, n=n: ran.append(n), track=Track.PLAN)) for n in range(9)]
    assert [len(queue.ahead_of(job)) for job in (first, *rest)] == list(range(10))
    assert ran == []

    queue.stop(first)
    assert rest[-1].finished.wait(30)
    assert ran == list(range(9))


def test_a_waiting_job_that_is_stopped_never_runs_and_gives_up_its_place():
    queue, ran = JobQueue(), []
    first = queue.submit(Job(until_stopped, track=Track.PLAN))
    second, third = (queue.submit(Job(ran.append, track=Track.PLAN)) for _ in range(2))
    queue.stop(second)
    assert not second.active
    assert queue.ahead_of(third) == [first]

    queue.stop(first)
    assert third.finished.wait(30)
    assert ran == [third]


def test_a_running_job_that_is_stopped_keeps_what_it_found():
    queue, began = JobQueue(), threading.Event()
    job = queue.submit(Job(lambda job: began.set() or until_stopped(job), track=Track.PLAN))
    assert began.wait(30)
    queue.stop(job)
    assert job.finished.wait(30)
    assert job.outcome == "the best so far"


def test_a_long_study_does_not_hold_up_a_plan():
    queue = JobQueue()
    study = queue.submit(Job(until_stopped, track=Track.STUDY))
    assert queue.submit(Job(lambda _: 1, track=Track.PLAN)).finished.wait(30)
    assert study.active
    queue.stop(study)


@pytest.mark.parametrize(
    ("error", "message"),
    [(InputError("Give a depot."), "Give a depot."), (KeyError("/srv/x"), "internal error")],
)
def test_a_failure_is_reported_and_the_queue_goes_on(error, message):
    def fail(_):
        raise error

    queue = JobQueue()
    failed = queue.submit(Job(fail, track=Track.PLAN))
    assert queue.submit(Job(lambda _: 1, track=Track.PLAN)).finished.wait(30)
    assert message in failed.error
    assert "/srv" not in failed.error
