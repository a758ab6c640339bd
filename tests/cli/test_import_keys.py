import csv
import json
from collections import Counter

import pytest

from tests.cli.importing import as_csv, as_json_lines, importer
from tests.support.wiretap import wiretap
from tests.support.world import hashed

HEADING = "project_id,name,hash,algorithm"


@pytest.fixture
def run(admin, tmp_path):
    return importer(admin, "import-keys", tmp_path / "keys")


@pytest.fixture
def live(team):
    return team.project(environment="live")


SAVED_AS = {
    "JSON Lines": as_json_lines,
    "JSON Lines from PowerShell": lambda rows: ("\n" + as_json_lines(rows)).replace("\n", "\r\n").encode("utf-16"),
    "CSV": as_csv,
    "Excel's CSV UTF-8": lambda rows: as_csv(rows).encode("utf-8-sig"),
    "Excel's Unicode text": lambda rows: as_csv(rows, delimiter="\t").encode("utf-16"),
    "semicolons under a title": lambda rows: "Keys;;;\r\n;;;\r\n" + as_csv(rows, delimiter=";") + ";;;\r\n",
    "all in quotes": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL, lineterminator="\r"),
    "headings for people": lambda rows: as_csv(rows).replace(HEADING, "Project ID, Name ,Hash,ALGORITHM"),
}


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_a_file_is_read_however_it_was_saved(run, team, live, save):
    content = save([hashed("old-1", live, name='Café, "main"; live'), hashed("old-2", live)])
    assert run(content) == (0, "Imported 2. Already there: 0. Refused: 0.\n", "")
    key_id = team.api.using("old-1").get("/v1/verify").ok()["key_id"]
    assert team.owner.get(f"/v1/api-keys/{key_id}").ok()["name"] == 'Café, "main"; live'


@pytest.mark.parametrize(
    ("column", "cell", "value"),
    [
        ("enabled", "FALSE", False),
        ("enabled", "t", True),
        ("role", "Viewer", "viewer"),
        ("expires_at", "2099-01-02 03:04:05+01", "2099-01-02T02:04:05.000Z"),
        ("expires_at", "NULL", None),
        ("rate_limit_per_minute", "60.0", 60),
        ("allowed_ips", "10.0.0.0/8, ::1", ["10.0.0.0/8", "::1"]),
        ("allowed_ips", "{10.0.0.1,10.0.0.2}", ["10.0.0.1", "10.0.0.2"]),
        ("permissions", "[]", []),
        ("permissions", "{}", []),
        ("permissions", "", None),
        ("metadata", '{"seats": 3}', {"seats": 3}),
    ],
)
def test_a_cell_means_what_it_says(run, team, live, column, cell, value):
    outcome, _ = map(json.loads, run(as_csv([hashed("old", live, **{column: cell})]), "--json")[1].splitlines())
    assert team.owner.get(f"/v1/api-keys/{outcome['id']}").ok()[column] == value


def test_each_bad_row_is_named_by_its_line_and_the_rest_are_taken(run, team, live):
    faults = {"hash": "two\nlines", "expires_at": "01/02/2099", "rate_limit_per_minute": "1.000", "enabled": "WAHR"}
    rows = [hashed(name, live, **{name: cell}) for name, cell in faults.items()]
    status, printed, warnings = run(as_csv([*rows, hashed("good", live)]) + "a,b,c,d,,,,h\n")
    assert (status, printed) == (1, "Imported 1. Already there: 0. Refused: 5.\n")
    named = [tuple(line.split(": ")[1:3]) for line in warnings.splitlines()]
    assert named == list(zip(["line 2", "line 4", "line 5", "line 6", "line 8"], [*faults, "row"], strict=True))


def test_with_json_each_row_gets_its_id_or_its_error(run, team, live):
    printed = run('{"name": \n7\n' + as_json_lines([hashed("good", live)]), "--json")[1]
    broken, number, good, totals = map(json.loads, printed.splitlines())
    assert [(each["line"], each["error"]) for each in (broken, number)] == [
        (1, "validation_error"),
        (2, "validation_error"),
    ]
    assert good == {"line": 3, "id": team.api.using("good").get("/v1/verify").ok()["key_id"], "environment": "live"}
    assert totals == {"imported": 1, "already_there": 0, "refused": 2}


@pytest.mark.parametrize(
    ("content", "naming"),
    [
        (f"{HEADING},permission\n", "unknown column 'permission'"),
        (f"{HEADING},name\n", "two columns named 'name'"),
        ("project_id,name,hash\n", "missing the required column 'algorithm'"),
        ('[{"name": "a"}]', "one object per line"),
        ("", "neither"),
    ],
)
def test_a_file_that_could_be_misread_is_refused_with_the_reason(run, content, naming):
    status, printed, warning = run(content)
    assert (status, printed, naming in warning) == (1, "", True)


def test_each_row_costs_the_same_and_a_second_run_writes_nothing(run, team, live):
    def calls_for(numbers):
        with wiretap.record() as calls:
            assert run(as_csv([hashed(f"old-{n}", live) for n in numbers]))[0] == 0
        return Counter(call.operation for call in calls if b'"stage"' not in call.request.body)

    calls_for([0])
    one, thirty = calls_for([1]), calls_for(range(2, 32))
    assert thirty == {operation: count * 30 for operation, count in one.items()}
    assert calls_for(range(32)).keys() <= {"GetItem", "BatchGetItem"}


@pytest.mark.parametrize(
    "ending",
    ['"allowed_ips": ["192.0.2.1"], "allowed_ips": null', '"metadata": {"a": NaN}', '"metadata": {"a": 1e999}'],
)
def test_json_that_the_api_would_refuse_is_refused(run, team, live, ending):
    row = hashed("old", live)
    assert run(f"{json.dumps(row)[:-1]}, {ending}}}")[1] == "Imported 0. Already there: 0. Refused: 1.\n"
    assert run(as_csv([row | {"metadata": f"{{{ending}}}"}]))[1] == "Imported 0. Already there: 0. Refused: 1.\n"


def test_a_row_that_is_cut_off_before_its_restrictions_is_refused(run, team, live):
    status, _, warning = run(as_csv([hashed("old", live, enabled="false")]).removesuffix(",false\r\n"))
    assert (status, "line 2: row: has no cell for enabled" in warning) == (1, True)


def test_keys_that_land_in_a_test_project_are_pointed_out(run, team):
    projects = [team.project(environment="live"), team.default, team.default]
    content = as_csv([hashed(f"old-{n}", project) for n, project in enumerate(projects)])
    for flags in (["--dry-run"], []):
        status, printed, warning = run(content, "--json", *flags)
        assert [json.loads(line).get("environment") for line in printed.splitlines()] == ["live", "test", "test", None]
        assert (status, warning.count("\n"), "2 rows, first on line 3" in warning) == (0, 1, True)
        assert "test project" in warning
