import json

from tests.io.test_benchmarks import LISTING, write_set

# The best plan has the truck at 1 after 30 and a drone at 2 after 33. No other sum is lower.
TWO_CASES = LISTING + "again,n2,small.txt,42,1,70\n"


def bench(run, folder, *options):
    return run("bench", "waiting-time", "--data", folder, "--iterations", "200", *options)


def test_a_groups_gap_is_of_its_sums(tmp_path, run):
    code, table, _ = bench(run, write_set(tmp_path, TWO_CASES))
    rows = {line.split()[0]: line.split()[1:4] for line in table.splitlines() if line}
    assert code == 0
    assert rows["small"] == ["63.000", "63.000", "+0.00%"]
    assert rows["again"] == ["63.000", "42.000", "+50.00%"]
    assert rows["n2"] == ["63.000", "52.500", "+20.00%"]


def test_json_is_one_line_a_case_and_nothing_else(tmp_path, run):
    options = "--json", "--case", "again", "--method", "exact"
    code, lines, _ = bench(run, write_set(tmp_path, TWO_CASES), *options)
    line = json.loads(lines)
    assert (code, line["case"], line["objective"], line["proven"]) == (0, "again", 63, True)


def test_a_method_that_does_not_fit_says_so(tmp_path, run):
    code, lines, notices = bench(run, write_set(tmp_path), "--method", "dga")
    assert (code, lines) == (2, "")
    assert "dga cannot take small" in notices
