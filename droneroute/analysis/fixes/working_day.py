"""The adjustments to when and where vehicles work: shifts, breaks, depots and opening hours."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from droneroute.analysis.fixes.steps import (
    Adjustment,
    carriers_in_use,
    earlier,
    later,
    switch,
    widened,
    with_fields,
    with_spec,
)
from droneroute.limits import MAX_RELOAD_DEPOTS
from droneroute.scenario import CarrierSpec, Scenario, Site
from droneroute.scenario.editing import with_sites
from droneroute.scenario.hours import Period, break_window, period, shift_of

_MAX_SITES_ONE_BY_ONE = 3


def for_hours(scenario: Scenario) -> Iterator[Adjustment]:
    start_at = scenario.start_at
    for spec in carriers_in_use(scenario):
        shift = shift_of(spec, start_at)
        yield from _either_end(f"a shift for {spec.name}", shift, start_at, partial(_shift, spec))
        for index, rest in enumerate(spec.breaks):
            text = f"letting {spec.name} start {'its' if len(spec.breaks) == 1 else 'a'} break by"
            closes_s = break_window(rest, spec, start_at).closes_s
            yield later(f"{text} {index}", text, closes_s, start_at, partial(_break, spec, index))
    for noun, sites in (("depots", scenario.depots), ("hubs", scenario.hubs)):
        limited = [site for site in sites if _hours(site, start_at) != Period()]
        groups = [(site.label, [site]) for site in limited]
        for name, group in groups if len(groups) <= _MAX_SITES_ONE_BY_ONE else [(noun, limited)]:
            opens, closes = zip(*(_hours(site, start_at) for site in group), strict=True)
            hours, edit = Period(max(opens), min(closes)), partial(_open_longer, group)
            yield from _either_end(f"opening {name}", hours, start_at, edit, key=group[0].id)


def for_depots(scenario: Scenario) -> Iterator[Adjustment]:
    every_depot = [depot.id for depot in scenario.depots]
    for spec in carriers_in_use(scenario):
        reloads_at = 1 if spec.reload_depots is None else len(spec.reload_depots)
        if reloads_at < len(every_depot) <= MAX_RELOAD_DEPOTS:
            text = f"letting {spec.name} reload at any depot"
            yield switch(text, text, partial(with_fields, spec, reload_depots=every_depot))
        if spec.returns and not spec.flies:
            text = f"letting {spec.name} finish at its last stop"
            yield switch(text, text, partial(with_fields, spec, returns=False, end_depot=None))


def _either_end(
    text: str, now: Period, start_at: int, edit: Callable[..., Scenario], key: str = ""
) -> Iterator[Adjustment]:
    """`edit` takes a scenario, and `opens_s` or `closes_s`."""
    until, since = f"{text} until", f"{text} from"
    yield later(until + key, until, now.closes_s, start_at, lambda s, t: edit(s, closes_s=t))
    yield earlier(since + key, since, now.opens_s, start_at, lambda s, t: edit(s, opens_s=t))


def _shift(spec: CarrierSpec, scenario: Scenario, **reach: float) -> Scenario:
    def edit(each: CarrierSpec) -> CarrierSpec:
        start_at = scenario.start_at
        begins, ends = widened(each.available_from, shift_of(each, start_at), start_at, **reach)
        return each.changed(available_from=begins, available_until=ends)

    return with_spec(scenario, spec, edit)


def _break(spec: CarrierSpec, index: int, scenario: Scenario, closes_s: float) -> Scenario:
    def edit(each: CarrierSpec) -> CarrierSpec:
        breaks, start_at = list(each.breaks), scenario.start_at
        window = break_window(breaks[index], each, start_at)
        opens_at, closes_at = widened(breaks[index].opens_at, window, start_at, closes_s=closes_s)
        breaks[index] = breaks[index].changed(opens_at=opens_at or 0, closes_at=closes_at)
        return each.changed(breaks=breaks)

    return with_spec(scenario, spec, edit)


def _open_longer(sites: Sequence[Site], scenario: Scenario, **reach: float) -> Scenario:
    ids, start_at = {site.id for site in sites}, scenario.start_at

    def edit(site: Site) -> Site:
        opens_at, closes_at = widened(site.opens_at, _hours(site, start_at), start_at, **reach)
        return site.changed(opens_at=opens_at, closes_at=closes_at)

    return with_sites(scenario, (edit(each) if each.id in ids else each for each in scenario.sites))


def _hours(site: Site, start_at: int) -> Period:
    return period(site.opens_at, site.closes_at, start_at)
