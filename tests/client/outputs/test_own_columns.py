"""The planner's own columns, dates and unplanned rows in each file."""

import corc
from corc_client.outputs.page_data import page_data


def test_csv_has_them_after_ours(written, day, named_day):
    (ours, *_), (header, *rows) = written(day, ".csv"), written(named_day, ".csv")
    stops = ["Shop", "Street", "Town", "Tel", "Remarks", "Distance (stop)", "Trip (stop)"]
    assert header == [*ours, "date", *stops, "Crew", "Town (vehicle)"]
    rows = {row[2]: dict(zip(header, row, strict=True)) for row in rows}
    assert [rows["a"][title] for title in ("date", "Remarks", "Distance (stop)", "distance", "Town (vehicle)")] == [
        *("2027-03-01", "Back door\n</script>100% {0} $x", "007", "6000", "'@home")
    ]
    assert [rows[stop]["Shop"] for stop in ("d", "far")] == ["'=1+1", "Far Inn"]
    filled = {title: cell for title, cell in rows["lost"].items() if cell}
    assert filled == {"id": "lost", "demand": "3", "unserved_reason": "no_position", "Shop": "Lost Cafe"}


def test_json_has_them_by_id(written, day, named_day):
    plan = written(named_day, ".json")
    assert all(plan["details"][stop] == named_day.details_of(stop) for stop in named_day.instance.ids)
    assert (plan["details"]["lost"]["Shop"], plan["not_planned"], plan["unserved"]) == (
        "Lost Cafe",
        {"cancelled": 2},
        3,
    )
    assert [(route["date"], route["driver"], route["details"]) for route in plan["routes"][:2]] == [
        ("2027-03-01", "Early crew", {"Crew": "Early crew", "Town": "@home"}),
        ("2027-03-01", None, {}),
    ]
    assert plan["unserved_customers"][-1]["reason"] == "no_position"
    assert "details" not in written(day, ".json")


def test_geojson_has_them_as_properties(written, named_day):
    features = written(named_day, ".geojson")["features"]
    by_id = {feature["properties"].get("id"): feature for feature in features}
    assert [by_id["a"]["properties"][key] for key in ("Distance (stop)", "date")] == ["007", "2027-03-01"]
    assert [by_id[stop]["properties"]["Shop"] for stop in ("south", "far", "lost")] == [
        "South yard",
        "Far Inn",
        "Lost Cafe",
    ]
    assert (by_id["lost"]["geometry"], features[0]["properties"]["Town (vehicle)"]) == (None, "@home")


def test_the_page_has_them_for_each_place(named_day):
    details = page_data(named_day)["details"]
    (names,) = (details["columns"][column] for column in details["roles"]["name"])
    assert names[:4] + names[-3:] == [
        "North yard",
        "South yard",
        "",
        "Φούρνος <b>Ήλιος</b>",
        "Far Inn",
        "",
        "Lost Cafe",
    ]


def test_the_plans_read_back(tmp_path, named_day):
    for name in ("plan.csv", "plan.json"):
        corc.write_plan(named_day, tmp_path / name)
        routes = corc.read_solution(tmp_path / name, named_day.instance)
        assert (routes.stops.tolist(), routes.reloads_of(0).tolist()) == ([2, 3, 4, 5], [1])
