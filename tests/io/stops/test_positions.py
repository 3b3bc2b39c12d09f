import pytest

from droneroute.io.stops import read_position
from tests.io.stops.reading import HELSINKI, positions, read, told

# 33°51'36" is 33 + 51/60 + 36/3600 = 33.86, and 70°39'18" is 70.655.
SOUTH_WEST = (-33.86, -70.655)


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("−33,86", "−70,655"),
        ("33.86-", "70.655-"),
        ("33.86 S", "70.655 W"),
        ("S33.86°", "W70.655°"),
        ("33°51'36\"S", "70°39'18\"W"),
        ("33º 51′ 36,0″ s", "70º 39’ 18,0” w"),
        ("-33°51'36''", "-70°39'18''"),
        ("S 33° 51.6'", "W 070° 39.3'"),
        ("33 51 36 S", "70 39 18 W"),
        ("33:51:36S", "70:39:18W"),
        ("33d51m36s S", "70d39m18s W"),
        ("335136S", "0703918W"),
        ("3351.6S", "07039.3W"),
        ("南緯33度51分36秒", "西経70度39分18秒"),
        ("-3.386E+01", "-7.0655E+01"),
    ],
)
def test_each_notation_reads_alike_in_two_columns_and_in_one(lat, lon):
    assert positions(f"lat\tlon\n{lat}\t{lon}") == [SOUTH_WEST]
    assert positions(f"name\tcoordinates\nA\t{lat}, {lon}") == [SOUTH_WEST]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("location", "(-33.86,-70.655)"),
        ("GPS", "-33,86 -70,655"),
        ("GPS", "-33.86 -70.655 520 4.9"),
        ("lon/lat", "-70.655;-33.86"),
        ("where", "70°39'18\"W 33°51'36\"S"),
        ("where", "S 33 51 36 W 70 39 18"),
        ("geom", "SRID=4326;POINT Z(-70.655 -33.86 5)"),
        (".geo", '{"type":"Point","coordinates":[-70.655,-33.86]}'),
        ("link", "https://maps.example/place/x/@-33.1,-70.1,17z/data=!3d-33.86!4d-70.655"),
        ("Location 1", "12 Main St, Santiago (-33.86, -70.655)"),
        ("place", "Lng: -70.655, Lat: -33.86"),
        ("link", "geo:-33.86,-70.655"),
    ],
)
def test_both_coordinates_in_one_column(header, cell):
    assert positions(f"name\t{header}\nA\t{cell}") == [SOUTH_WEST]


@pytest.mark.parametrize(
    "text",
    [
        "-33.86, -70.655",
        "-33.86 -70.655",
        "(-33.86, -70.655)",
        "coordinates,name\n-33.86,-70.655,A",
        'Länge,Breite,GPS\n30,20,"-33.86,-70.655"',
        "https://maps.example/@-33.86,-70.655,17z",
        "site_x_val,site_y_val\n-70.655,-33.86",
        "Easting,Northing,Site latitude,Site longitude\n346900,6252000,-33.86,-70.655",
        "coordinates\n-33.86, -70.655",
        "POINT (-70.655 -33.86)",
        "33°51'36\"S 70°39'18\"W",
        "lat_deg,lat_min,lat_sec,ns,lon_deg,lon_min,lon_sec,ew\n33,51,36,S,70,39,18,W",
        "lat,h,lon,h\n33.86,S,70.655,W",
        "Latitude (S),Longitude (W)\n33.86,70.655",
        "Latitud Sur,Longitud Oeste\n33.86,70.655",
        "South latitude,West longitude\n33.86,70.655",
        "NS,lat,EW,lon\nS,33.86,W,70.655",
        "lat,lon,lat_ref,lon_ref\n33.86,70.655,s,w",
        "lat,dir,lon,dir\n33.86,South,70.655,West",
        "Lat Grad;Lat Min;Lon Grad;Lon Min\n-33;51,6;-70;39,3",
        "Breite;Minuten;Sekunden;Länge;Minuten;Sekunden\n-33;51;36;-70;39;18",
        "Latitud grados;Latitud minutos;Longitud grados;Longitud minutos\n-33;51,6;-70;39,3",
        "Latitude,,,Longitude,,\nD,M,S,D,M,S\n-33,51,36,-70,39,18",
        "Longitud (cm);Latitud;Longitud\n30;-33,86;-70,655",
        "Länge;Breite;Geo Breite;Geo Länge\n30;20;-33,86;-70,655",
        "Store_lat,Store_lon,Delivery_location_lat,Delivery_location_lon\n1.25,2.25,-33.86,-70.655",
    ],
)
def test_pasted_and_split_coordinates(text):
    assert positions(text) == [SOUTH_WEST]


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,size\n33.86,70.655,S",
        "s_lat,w_lon\n33.86,70.655",
        "Latitude (N/S),Longitude (E/W)\n33.86,70.655",
        "Customer's latitude,West region longitude\n33.86,70.655",
    ],
)
def test_a_letter_that_is_no_hemisphere_changes_no_sign(text):
    assert positions(text) == [(33.86, 70.655)]


def test_the_minutes_of_a_service_time_are_not_those_of_a_longitude():
    assert positions("lat,lon,service (min)\n60.5,25,30") == [(60.5, 25)]


def test_a_parcels_length_and_width_are_no_position():
    assert "no latitude and longitude" in read("Kunde;Länge;Breite\nA;30;20\nB;35;25").problem


def test_one_place_in_every_row_is_the_depots_and_the_other_columns_are_named():
    stop_list = read("a_lat,a_lon,b_lat,b_lon\n1.25,2.25,3.25,4.25\n1.25,2.25,3.35,4.35")
    assert [site.position for site in stop_list.sites] == [(3.25, 4.25), (3.35, 4.35)]
    assert told(stop_list, "from 'b_lat' alone, and not from 'a_lat'")


@pytest.mark.parametrize(
    ("text", "options", "notice"),
    [
        ("lat,lon,kg,notes\n60,17,24,94", {}, "row 2: a whole degree"),
        ("X;Y\n52,2297;21,0122", {}, "X is read as the longitude"),
        ("x,y\n24.94,60.17", {"crs": "3067"}, "was not applied"),
    ],
)
def test_a_doubt_that_the_file_cannot_settle_is_told(text, options, notice):
    assert told(read(text, **options), notice)


def test_metres_with_a_letter_are_not_taken_for_degrees_and_minutes():
    stop_list = read("easting,northing\n385900E,6672300N", crs="32635")
    assert "'6672300N' cannot be read" in stop_list.problem


def test_the_sign_of_less_than_one_degree_is_kept():
    assert positions("lat;lon\n51°30';-0°7'30\"") == [(51.5, -0.125)]


@pytest.mark.parametrize("lat", ["33°75'", "-33.86 N", "33.5°10'", "north", "1e999", "33.86 km"])
def test_nonsense_is_no_coordinate(lat):
    assert f"row 2: the latitude {lat!r} cannot be read" in read(f"lat;lon\n{lat};8.5").problem


def test_o_is_east_or_west_by_the_area_and_is_never_guessed():
    text = "lat;lon\n48.5 N;4.5 O"
    assert "row 2: the O in" in read(text).problem
    assert positions(text, near=(48, -4)) == [(48.5, -4.5)]
    assert positions(text, near=(48, 4)) == [(48.5, 4.5)]


def test_swapped_columns_are_judged_by_the_area():
    text = "lat,lon\n24.9415,60.1712\n"
    assert positions(text) == [(24.9415, 60.1712)]
    assert positions(text, near=HELSINKI) == [(60.1712, 24.9415)]
    assert told(read(text, near=HELSINKI), "swapped")
    assert positions(text, near=HELSINKI, swap=False) == [(24.9415, 60.1712)]
    assert positions(text, swap=True) == [(60.1712, 24.9415)]


def test_a_latitude_over_90_in_every_row_needs_no_area():
    assert positions("lat,lon\n136.96,37.04\n136.97,37.05") == [(37.04, 136.96), (37.05, 136.97)]


def test_one_swapped_row_is_put_with_the_rest():
    stop_list = read("lat,lon\n60.17,24.94\n24.95,60.18\n60.19,24.96\n")
    assert stop_list.sites[1].position == (60.18, 24.95)
    assert told(stop_list, "swapped in row 3")


def test_stops_in_another_town_are_left_alone_with_a_notice():
    stop_list = read("lat,lon\n35.51,24.02\n", near=HELSINKI)
    assert stop_list.sites[0].position == (35.51, 24.02)
    assert told(stop_list, "km from the area")


@pytest.mark.parametrize(
    "row",
    [
        "601.712;249.415",
        "60.171.200;24.941.500",
        "6,017,120;2,494,150",
        "601712;2494150",
        "6.017.120.000;24.941.500.000.000",
    ],
)
def test_a_lost_decimal_point_is_put_back_by_the_area_and_never_guessed(row):
    assert positions(f"lat;lon\n{row}", near=HELSINKI) == [(60.1712, 24.9415)]
    assert positions(f"lon;lat\n{row}", near=HELSINKI) == [(60.1712, 24.9415)]
    problem = read(f"lat;lon\n{row}").problem
    assert "row 2" in problem
    assert "--near" in problem


def test_a_lost_decimal_point_is_put_back_by_the_rows_that_kept_theirs():
    assert positions("lat;lon\n6.25;-75.57\n62.171.745;-755.796.954")[1] == (6.2171745, -75.5796954)


def test_a_mangled_value_that_happens_to_be_in_range_is_corrected_with_its_partner():
    assert positions("lat;lon\n-12.864;368.172", near=(-1.3, 36.8)) == [(-1.2864, 36.8172)]


def test_a_leading_zero_shows_where_the_point_was():
    assert positions("lat;lon\n51.507.351;-0.127.758", near=(51.5, -0.1)) == [
        (51.507351, -0.127758)
    ]


def test_near_the_meridian_the_place_of_a_lost_point_cannot_be_told():
    # -0.1276 and -0.01276 are both in London.
    assert "-1276 is outside" in read("lat;lon\n51.5;-0.1\n515074;-1276").rejected[0].reason


# By UTM's definition, easting 500,000 is on the zone's meridian, which is 27° E for zone 35. The
# meridian arc to 60° N is 6,654,072.8 m; at a scale of 0.9996 that is a northing of 6,651,411.2.
@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x,y\n500000,6651411.2", {"crs": "EPSG:32635"}),
        ("x,y\n6651411.2,500000", {"crs": "3067"}),
        ("x;y\n500.000;6.651.411,2", {"crs": "EPSG:3067"}),
        ("easting,northing\n500000,6651411.2", {"near": (60.1, 26.9)}),
        ("x (EPSG:3067),y (EPSG:3067)\n500000,6651411.2", {}),
        ("x,y,epsg\n500000,6651411.2,3067", {}),
        ("wkt\nSRID=3067;POINT(500000 6651411.2)", {}),
    ],
)
def test_projected_coordinates(text, options):
    assert positions(text, **options)[0] == pytest.approx((60, 27), abs=1e-5)


def test_a_national_grid_is_found_by_the_area():
    # Lambert-93 puts its origin, 46.5° N 3° E, at 700,000 and 6,600,000.
    stop_list = read("x,y\n700000,6600000", near=(46.45, 3.05))
    assert stop_list.require_sites()[0].position == pytest.approx((46.5, 3), abs=1e-4)
    assert told(stop_list, "does not name that system")


@pytest.mark.parametrize("crs", [None, "EPSG:1", "+proj=utm +zone=35"])
def test_metres_in_no_known_system_are_not_read(crs):
    assert "--crs" in read("x,y\n500000,6651411.2", crs=crs).problem


def test_a_typed_point():
    assert read_position("60,25") == (60, 25)
    assert read_position("24.94 E, 60.17 N") == HELSINKI
    assert read_position("160.1,24.9") is None
