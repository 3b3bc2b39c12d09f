# ruff: noqa: RUF001
"""Separators, titles and headers: a table as it is really saved reads like the clean one."""

import pytest

from droneroute.errors import InputError
from droneroute.io.stops import Role
from tests.io.stops.reading import positions, read, told

HEADER = "id,name,lat,lon,weight_kg\n"
BODY = "007,Café Aalto,60.1712,24.9415,2.5\n008,Kiosk,60.1689,24.9402,12\n"
CLEAN = HEADER + BODY
CONTINENTAL = CLEAN.replace(",", ";").replace(".", ",")

FORMS = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "excel unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16, no mark": CLEAN.encode("utf-16-be"),
    "windows": CONTINENTAL.encode("cp1252"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "sep line": "sep=;\n" + CONTINENTAL,
    "padded": CLEAN.replace(",", " , "),
    "aligned with spaces": CLEAN.replace(",", "    "),
    "markdown": "".join(
        f"| {line.replace(',', ' | ')} |\n" for line in [HEADER[:-1], "--,--", *BODY.splitlines()]
    ).replace("--", "---"),
    "empty rows and columns": "\n,,,,,,\n" + "".join(f",{x},\n\n" for x in CLEAN.splitlines()),
    "title": "Stops, with lat and lon\nPrinted 1.2.2026, page 1\n\n" + CLEAN,
    "title with a position": 'Depot,"60.1700, 24.9400"\n' + CLEAN,
    "hxl": HEADER + "#loc+code,#loc+name,#geo+lat,#geo+lon,\n" + BODY,
    "hxl under unknown words": "aa,bb,cc,dd,kg\n#loc+code,#loc+name,#geo+lat,#geo+lon,\n" + BODY,
    "units row": "id,name,lat,lon,weight\n,,deg,deg,kg\n" + BODY,
    "merged header": "id,name,Position,,weight_kg\n,,lat,lon,\n" + BODY,
    "repeated header in capitals": CLEAN.replace("008", HEADER.upper() + "008"),
    "a stray last comma": CLEAN.replace("12\n", "12,\n"),
    "aligned, with an empty last column": CLEAN.replace("kg", "kg,notes").replace(",", "   "),
    "averages": CLEAN + "Average of all,,60.17005,24.94085,7.25\n",
    "repeated header": CLEAN.replace("008", HEADER + "008"),
    "totals": CLEAN + "Total,,,,14.5\n",
    "totals of every column": CLEAN + "Summe,,120.3401,49.8817,14.5\n",
    "totals with mean coordinates": CLEAN + "Total,,60.17005,24.94085,14.5\n",
    "no header": BODY,
    "no header, decimal commas": CONTINENTAL.partition("\n")[2],
    "no header, a title": "Monday\n" + BODY,
    "rows saved as one cell": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "quoted decimal commas": "".join(
        '"' + line.replace(";", '","') + '"\n' for line in CONTINENTAL.splitlines()
    ),
    "accents apart": CLEAN.replace("é ", "e\u0301\xa0"),
    "padded with zero bytes": CLEAN.replace("Kiosk", "Kiosk\0"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "ids kept as text": CLEAN.replace("007", '="007"'),
}


def facts(stop_list):
    return [(s.id, s.name, s.lat, s.lon, s.weight_kg) for s in stop_list.require_sites()]


EXPECTED = [("007", "Café Aalto", 60.1712, 24.9415, 2.5), ("008", "Kiosk", 60.1689, 24.9402, 12)]


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_stops(form):
    stop_list = read(FORMS[form])
    assert facts(stop_list) == EXPECTED
    assert not stop_list.rejected


@pytest.mark.parametrize(
    "header",
    [
        "ID,NAME,LATITUDE,LONGITUDE,WEIGHT (KG)",
        "customerId,customerName,geoLat,geoLng,parcelWeight",
        "CODE,NAME,LATDD,LONGDD,WEIGHTKG",
        "# id,Site name,Y,X,Demand",
        "Kundennummer,Kunde,Breitengrad,Längengrad,Liefergewicht in kg",
        "Código,Nombre del cliente,Latitud,Longitud,Peso [kg]",
        "Réf,Nom,Latitude (°N),Longitude (°E),Poids",
        "Tunnus,Nimi,Leveysaste,Pituusaste,Paino",
        "Kod,Nazwa,Szerokość geograficzna,Długość geograficzna,Waga",
        "KOD,İSİM,ENLEM,BOYLAM,AĞIRLIK",
        "Код,Название,Широта,Долгота,Вес (кг)",
        "Κωδικός,Όνομα,Γεωγραφικό πλάτος,Γεωγραφικό μήκος,Βάρος",
        "番号,避難所名称,緯度,経度,重量",
        "编号,名称,纬度,经度,重量(公斤)",
        "번호,이름,위도,경도,무게",
    ],
)
def test_headers_are_known_in_any_case_and_in_common_languages(header):
    stop_list = read(f"{header}\n{BODY}")
    assert facts(stop_list) == EXPECTED
    assert not told(stop_list, "Judged by their values")


def test_under_unknown_headers_coordinates_are_found_by_value_and_the_guess_is_told():
    stop_list = read("aaa,bbb,ccc,ddd,eee\n" + BODY)
    assert [site.position for site in stop_list.sites] == [(60.1712, 24.9415), (60.1689, 24.9402)]
    assert told(stop_list, "ccc as latitude")
    assert told(stop_list, "not used: 'eee'")


def test_lookalike_headers_are_not_taken():
    stop_list = read(
        "postal code,country name,long name,max weight,start,type,lat,lon\n"
        "00100,Finland,Aalto Oy,900,2026-01-05,school,60.17,24.94\n"
    )
    used = {c.header: c.role for c in stop_list.columns if c.role is not Role.UNUSED}
    assert used == {"long name": Role.NAME, "lat": Role.LATITUDE, "lon": Role.LONGITUDE}


@pytest.mark.parametrize(
    ("header", "cell"),
    [("open", "1"), ("start", "2026-01-05T10:41:07+03:00"), ("to", "1987"), ("price_kg", "3")],
)
def test_a_vague_header_needs_values_that_bear_it_out(header, cell):
    assert read(f"lat,lon,{header}\n60.17,24.94,{cell}").columns[2].role is Role.UNUSED


def test_of_two_positions_the_destination_is_the_stop():
    text = "pickup_lat,pickup_lon,drop_lat,drop_lon\n1.5,2.5,3.5,4.5\n"
    assert positions(text) == [(3.5, 4.5)]


def test_the_planner_can_correct_the_columns():
    text = "a,b,weight,c\n24,60,5,7\n"
    assert "no latitude and longitude" in read(text).problem
    assert [column.examples for column in read(text).columns] == [("24",), ("60",), ("5",), ("7",)]
    site = read(text, roles={0: Role.LONGITUDE, 1: Role.LATITUDE, 3: Role.WEIGHT}).sites[0]
    assert (site.lat, site.lon, site.weight_kg) == (60, 24, 7)


def test_the_planner_can_say_where_the_header_is():
    assert len(read("1,2\n60.1,24.9\n", header_row=1).sites) == 1
    with pytest.raises(InputError, match="row 9 is empty"):
        read(CLEAN, header_row=9)


def test_bad_rows_are_listed_by_their_line_and_the_rest_are_read():
    stop_list = read(
        CLEAN + "\n9,Far,135.51,24.9,1\n10,Lost,,,1\n11,Odd,60.1,24.9,-2\n12,Null,0,0,1\n"
    )
    assert len(stop_list.sites) == 2
    assert [str(rejection) for rejection in stop_list.rejected] == [
        "row 5: latitude 135.51 is outside -90..90. "
        "Are the latitude and longitude columns swapped?",
        "row 6: it has no coordinates. Give its latitude and longitude.",
        "row 7: the weight '-2' is negative. Give 0 or more.",
        "row 8: 0, 0 is in the ocean, and stands for no position. Give one.",
    ]


def test_unquoted_decimal_commas_are_not_read_as_whole_degrees():
    assert "4 values in 2 columns" in read("lat,lon\n47,1234,8,5678\n").problem


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,kg,notes\n60.1,24.9,3,\n60.2,24.9,2,5,",
        "lat,lon,kg,\n60.11,24.91,3,\n60.21,24.91,2,5",
        "lat,lon,kg,note,\n60.11,24.91,3,bell,\n60.21,24.91,2,5,gate",
        "lat,lon,kg,priority\n60.11,24.91,3,\n60.21,24.91,2,5,",
        "street,lat,lon,kg\nQuay,60.11,24.91,\nHigh St, 12,60.21,24.91,",
        "Shop one 60.1 24.9 3\nShop two 60.1 24.9 3\nKiosk 60.2 24.9 3",
        "lat    lon    kg  priority\n60.11  24.91  5   1\n60.21  24.91      3\n60.31  24.91",
        "name  lat    lon    kg\nAnn   60.11  24.91  5\n      60.21  24.91  3",
    ],
)
def test_a_row_whose_values_slid_to_other_columns_is_rejected(text):
    assert [rejection.place for rejection in read(text).rejected] == ["row 3"]


def test_a_second_list_with_other_columns_is_not_read_by_the_first_header():
    with pytest.raises(InputError, match="row 5: a second list begins here"):
        read(f"{CLEAN}\n{CLEAN.replace('_kg', '_g')}")


def test_a_quote_that_never_closes_swallows_no_rows():
    stop_list = read('name,lat,lon\n"Joe,60.1,24.9\nAnn,60.2,24.9\n"Two\nlines",60.3,24.9\n')
    assert [site.name for site in stop_list.sites] == ['"Joe', "Ann", "Two\nlines"]


@pytest.mark.parametrize("header", ["Facility / site", "Health facility", "Clinic"])
def test_a_column_headed_by_a_kind_of_place_holds_the_names(header):
    assert read(f"{header},lat,lon\nVamos,35.41,24.21\n").sites[0].name == "Vamos"


def test_a_petrol_station_called_total_is_a_stop():
    assert len(positions("name,lat,lon\nShell,48.85,2.35\nEsso,48.8,2.3\nTotal,43.3,5.4\n")) == 3


def test_a_customer_called_total_is_a_stop_even_midway_between_the_others():
    rows = "A,customer,48.1,2.1\nB,customer,48.3,2.3\nTotal,customer,48.2,2.2"
    assert len(positions(f"id,kind,lat,lon\n{rows}")) == 3


def test_a_first_row_with_no_coordinates_is_reported_not_taken_for_a_header():
    assert [r.place for r in read("006,Lost,,,1\n" + BODY).rejected] == ["row 1"]


@pytest.mark.parametrize("text", ["", "\n\n", HEADER])
def test_an_empty_list_says_so(text):
    assert "has no stops" in read(text).problem
