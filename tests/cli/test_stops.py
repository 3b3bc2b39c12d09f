import csv
import io

import pytest


@pytest.fixture
def stops(tmp_path, run):
    def run_on(text, *options):
        path = tmp_path / "list.csv"
        if text is not None:
            path.write_text(text, encoding="utf-8")
        code, out, err = run("stops", path, *options)
        return code, list(csv.DictReader(io.StringIO(out))), err

    return run_on


def test_the_list_goes_to_standard_output_and_rejected_rows_to_standard_error(stops):
    code, rows, notices = stops("Nimi;lat;lon;g\nTöölö;24,92;60,18;5\nLost;;;", "--near", "60,25")
    assert code == 0
    assert [[row[name] for name in ("id", "name", "kind", "lat", "lon")] for row in rows] == [
        ["1", "Töölö", "customer", "60.18", "24.92"]
    ]
    assert "list.csv, row 3 is left out: it has no coordinates" in notices


def test_columns_are_corrected_by_header_or_by_number(stops):
    options = ["--column", "B=latitude", "--column", "1=longitude", "--column", "c=weight"]
    _, rows, _ = stops("a,b,c\n-70,-33,500", *options, "--weight-unit", "g", "--near", "-33,-70")
    assert (rows[0]["lat"], rows[0]["lon"], rows[0]["weight_kg"]) == ("-33", "-70", "0.5")


def test_a_written_file_is_for_excel(stops, tmp_path):
    stops("lat,lon\n60.18,24.92", "--semicolons", "--out", str(tmp_path / "out.csv"))
    written = (tmp_path / "out.csv").read_bytes()
    assert written.startswith(b"\xef\xbb\xbfid;name;")
    assert b"60,18;24,92" in written


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (None, [], "cannot be read"),
        ("name,address\nAnn,High Street", [], "Addresses are not looked up"),
        ("lat,lon\n60.1,24.9", ["--near", "Helsinki"], "give a latitude and a longitude"),
        ("lat,lon\n60.1,24.9", ["--column", "lat=height"], "no column role 'height'"),
        ("lat,lon\n60.1,24.9", ["--column", "9=name"], "no such column"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(stops, text, options, message):
    code, rows, notices = stops(text, *options)
    assert (code, rows, notices.count("\n")) == (2, [], 1)
    assert message in notices
