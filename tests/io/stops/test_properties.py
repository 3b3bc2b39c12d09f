import csv
import io
from unicodedata import is_normalized

from hypothesis import example, given, settings
from hypothesis import strategies as st

from droneroute.errors import InputError
from droneroute.io.stops import stops_csv, template_csv
from droneroute.scenario.sites import Access, Shipment, ShipmentKind, Site, SiteKind, Window
from tests.io.stops.reading import HELSINKI, read

AWKWARD = [
    "=1+1",
    "'=x",
    "-5",
    "@a",
    '="7"',
    "007",
    "Total",
    "lat",
    "n/a",
    "#a",
    'a;b,"c"\nd',
    "Depot",
]
texts = st.one_of(
    st.sampled_from(AWKWARD),
    st.text(st.characters(exclude_categories=["C"]), min_size=1, max_size=8),
).filter(lambda text: text == text.strip() and is_normalized("NFC", text) and "\xa0" not in text)
amounts = st.integers(0, 10**7).map(lambda thousandths: thousandths / 1000)
opening, closing = st.integers(0, 90_000), st.integers(1, 600_000)
windows = st.builds(Window, opens_at=opening, closes_at=st.none() | closing) | st.builds(
    Window, closes_at=closing
)


@st.composite
def site_lists(draw):
    lat, lon = draw(st.integers(-80, 80)), draw(st.integers(-170, 170))
    offsets = st.integers(1, 10**6).map(lambda millionths: millionths / 10**6)
    sites = []
    for site_id in draw(st.lists(texts, min_size=1, max_size=4, unique=True)):
        kind = draw(st.sampled_from(SiteKind))
        count = draw(st.integers(0, 2)) if kind is SiteKind.CUSTOMER else 0
        shipments = [
            Shipment(
                id=f"{site_id}/{len(sites)}{number}",
                kind=draw(st.sampled_from(ShipmentKind)),
                weight_kg=draw(amounts),
                parcels=draw(st.integers(1, 2000)),
                priority=draw(amounts.filter(bool)),
                volume_m3=draw(amounts),
                needs=draw(st.lists(texts, max_size=2, unique=True)),
                ready_at=draw(st.none() | opening),
                late_cost_per_hour=draw(st.none() | amounts),
                divisible=draw(st.booleans()),
                service_s=draw(amounts),
                access=draw(st.sampled_from(Access)),
                vehicle=draw(st.none() | texts),
            ).with_windows(draw(st.lists(windows, max_size=3)))
            for number in range(count)
        ]
        if sites and shipments and draw(st.booleans()):
            shipments[0] = shipments[0].changed(kind="delivery", from_site=sites[0].id)
        has_hours = kind is not SiteKind.CUSTOMER and draw(st.booleans())
        sites.append(
            Site(
                id=site_id,
                name=draw(st.just("") | texts),
                kind=kind,
                lat=round(lat + draw(offsets), 6),
                lon=round(lon + draw(offsets), 6),
                shipments=shipments,
                service_s=draw(amounts),
                fixed_cost=draw(amounts),
                **dict(draw(windows)) if has_hours else {},
            )
        )
    return tuple(site for site in sites if site.position != (0, 0)) or draw(st.nothing())


@given(site_lists(), st.booleans())
def test_stops_exported_and_imported_again_are_the_same(sites, semicolons):
    assert read(stops_csv(sites, semicolons=semicolons)).sites == sites


def test_no_name_is_exported_as_a_formula():
    site = Site(id="@a", name="=1+1", kind=SiteKind.DEPOT, lat=-1.5, lon=2.5)
    assert stops_csv([site]).splitlines()[1].startswith(b"'@a,'=1+1,depot,-1.5,")


def test_the_template_reads_with_nothing_left_out():
    stop_list = read(template_csv())
    assert [len(site.shipments) for site in stop_list.sites] == [0, 0, 1, 2, 1]
    assert "unused" not in {column.role for column in stop_list.columns}


@given(
    sites=site_lists(),
    order=st.permutations(range(3)),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]),
    title=st.sampled_from(["", "Stops, week 12\n", "\n\n"]),
)
def test_the_way_of_saving_never_moves_a_stop(sites, order, separator, mark, encoding, title):
    rows = [("Name", "Latitude", "Longitude")]
    rows += [(s.name, *(f"{x:.6f}".replace(".", mark) for x in s.position)) for s in sites]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([row[i] for i in order] for row in rows)
    found = read((title + text.getvalue()).encode(encoding)).sites
    assert [site.position for site in found] == [site.position for site in sites]


CELLS = [*AWKWARD, "", "lon", "kg", "from", "60.17", "24,9", "1.234.567", "8 AM", '"', "9°1'O", "0"]


@settings(max_examples=200)
@given(
    st.binary(max_size=60)
    | st.lists(st.lists(st.sampled_from(CELLS), max_size=5).map(";".join), max_size=5).map(
        lambda rows: "\n".join(["lat;lon;weight;earliest", *rows])
    ),
    st.sampled_from([None, HELSINKI]),
)
@example(b"\xff\xfe", None)
def test_any_input_gives_stops_or_a_reason(data, near):
    try:
        stop_list = read(data, near=near)
    except InputError as error:
        problem, sites = str(error), ()
    else:
        problem, sites = stop_list.problem, stop_list.sites
    assert bool(sites) != problem.startswith("stops.csv")
