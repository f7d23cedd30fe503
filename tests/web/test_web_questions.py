"""Questions about columns over HTTP and in the app."""

import pytest

import corc
from tests.web.app_days import AppDay
from tests.web.test_app import App

HEADER = "zorp window_end"
STOPS = [
    {"id": "depot", "lat": 49.40, "lon": 8.68, "demand": 0, HEADER: ""},
    {"id": "a", "lat": 49.42, "lon": 8.70, "demand": 3, HEADER: "12:00"},
]
OPTIONS = {"capacity": 10, "roads": "none", "iterations": 10}


@pytest.fixture
def operator_answer():
    """The server runs as this user, with the same configuration directory."""
    assert corc.inspect(STOPS, capacity=10, columns={"window_end": HEADER}, remember=True).instance
    yield
    corc.inspect(STOPS, capacity=10, forget=True)


@pytest.mark.usefixtures("operator_answer")
def test_http_returns_questions_and_takes_answers(web):
    def submit(**options):
        return web.call("POST", "/v1/jobs", json={"stops": STOPS, "options": OPTIONS | options})

    refusal = submit()
    assert refusal.status == 400
    (question,) = refusal.json()["questions"]
    assert (question["table"], question["header"], question["proposed_role"]) == ("stops", HEADER, "window_end")
    assert f'options.columns: {{"stops.window_end": "{HEADER}"}}' in refusal.json()["error"]
    assert submit(columns={"stops.window_end": HEADER}).status == 201
    assert submit(mapping={"stops": {HEADER: "text"}}).status == 201
    assert submit(columns={"window_end": HEADER}, remember=True).status == 400


def test_app_asks_above_the_column_and_the_team_keeps_the_answer(web, browser):
    orders = "\n".join(",".join(map(str, row)) for row in (STOPS[0], *(stop.values() for stop in STOPS)))
    day = AppDay.create(web, "asking", orders)
    with browser.new_context() as context:
        context.add_init_script("localStorage.setItem('corc-token', 'for-asking')")
        app = App(context, f"{web.url}/#/day/{day.id}/orders")
        role_box = app.page.get_by_label(f"What {HEADER} is, in the stops")
        assert role_box.input_value() == ""
        assert "“window end” above the column" in app.page.locator("body").inner_text()
        role_box.select_option("window_end")
        app.settle()
        assert app.errors == []
    for each in (day, AppDay.create(web, "asking", orders)):
        assert [fault for fault in each.get_view()["faults"] if fault["column"] == HEADER] == []
        assert each.get_tables()["mapping"]["stops"] == {HEADER: "window_end"}
