"""What a driver is handed."""

import pytest
from pypdf import PdfReader

import corc
from corc_client.outputs.sheets.contents import sheets_of
from corc_core.model.routes import Routes
from tests.support import plan_with_depots_on_the_way

NAMES = ["Żuraw & Söhne <b>", "Φούρνος Αθηνά", "Школа № 5"]


def plan_of(names, routes):
    rows = [{"id": "depot", "lat": 52.0, "lon": 5.0}] + [
        {
            "id": f"SO-{k:03}",
            "lat": 52 + k / 2000,
            "lon": 5 + k % 7 / 500,
            "demand": 1,
            "name": name,
            "address": f"{k} Mill Lane",
            "phone": f"555-0{k:03}",
        }
        for k, name in enumerate(names, 1)
    ]
    fleet = [{"id": name, "capacity": 200, "shift": "08:00-20:00"} for name in ("ann", "bo/b")]
    return corc.Plan(corc.read_instance(rows, fleet=fleet, speed=30), Routes.from_lists(enumerate(routes)))


@pytest.fixture(scope="module")
def plan():
    return plan_of([*NAMES, *(f"Shop {k}" for k in range(122))], [range(1, 6), range(6, 126)])


def test_a_sheet_has_every_stop_in_order_then_its_loading_list_and_begins_on_a_new_page(plan, tmp_path):
    corc.write_plan(plan, tmp_path / "sheets.pdf")
    pages = [page.extract_text() for page in PdfReader(tmp_path / "sheets.pdf").pages]
    second = next(number for number, page in enumerate(pages) if "SO-006" in page)
    assert "SO-005" not in pages[second]
    assert all(name in pages[0] for name in [*NAMES, "1 Mill Lane", "555-0001"])
    text, ids = "".join(pages[second:]), [f"SO-{k:03}" for k in range(6, 126)]
    assert sorted(ids, key=text.index) == ids == sorted(ids, key=text.rindex, reverse=True)


@pytest.mark.parametrize("clock", [None, corc.Clock()], ids=["untimed", "timed"])
def test_a_driver_is_sent_to_the_depots_that_the_plan_loads_at(clock):
    van, _ = sheets_of(plan_with_depots_on_the_way(clock=clock))
    assert [entry.place.id for entry in van.entries] == ["home", "east", "a", "east", "b", "home"]
    assert [(trip.title, [entry.place.id for entry in trip.stops]) for trip in van.trips] == [
        ("Loading list, trip 1, at east", ["a"]),
        ("Loading list, trip 2, at east", ["b"]),
    ]


def test_a_letter_with_no_glyph_is_not_dropped_in_silence(tmp_path):
    with pytest.warns(UserWarning, match="寿"):
        corc.write_plan(plan_of(["寿司 bar"], [[1]]), tmp_path / "sheets.pdf")


def test_a_drivers_page_holds_its_own_route_alone_and_a_smaller_plan_removes_the_other(plan, tmp_path):
    first, second = corc.write_drivers(plan, tmp_path)
    assert second.parent == tmp_path
    assert ("SO-005" in first.read_text(), "SO-006" in first.read_text(), "SO-005" in second.read_text()) == (1, 0, 0)
    (tmp_path / "mine.html").write_text("mine")
    corc.write_drivers(plan_of(NAMES, [[1, 2, 3]]), tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["ann.gpx", "ann.html", "mine.html"]


def test_on_a_phone_it_fits_asks_for_nothing_and_keeps_its_ticks(plan, tmp_path, browser):
    page, requests = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(url := corc.write_drivers(plan, tmp_path)[0].as_uri())
    assert NAMES[0] in page.inner_text("body")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("a[href^='tel:']").count() == 5
    page.locator("input[type=checkbox]").first.check()
    page.reload()
    assert page.locator("input[type=checkbox]:checked").count() == 1
    assert set(requests) == {url}
