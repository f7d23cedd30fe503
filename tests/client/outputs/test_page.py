"""The HTML page, in a real Chromium."""

import threading
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from matplotlib.image import imsave
from playwright.sync_api import expect

from corc_client.cli.view import serving
from corc_client.outputs import style, write_plan
from corc_core.jobs.plan import Explanation, SearchRecord
from corc_core.model.clock import Clock
from corc_core.model.fleet import Fleet, VehicleType
from tests.support import ROOT, plan_on_roads, plan_with_depots_on_the_way


@pytest.fixture(scope="module")
def context(browser):
    return browser.new_context(viewport={"width": 1200, "height": 800}, offline=True)


@pytest.fixture
def requests():
    """What the page asked the network for. Nothing is let out, and a test must clear what it expected."""
    urls = []
    yield urls
    assert urls == []


@pytest.fixture
def show(context, requests, tmp_path):
    page, errors = context.new_page(), []
    path = tmp_path / "plan.html"

    def intercept(route):
        requests.append(route.request.url)
        route.abort()

    def open_plan(plan):
        write_plan(plan, path)
        page.goto(path.as_uri())
        return page

    page.route(lambda url: url != path.as_uri(), intercept)
    page.on("pageerror", lambda error: errors.append(error))
    yield open_plan
    page.close()
    assert errors == []


def settle(page):
    page.evaluate("async () => { for (let i = 0; i < 2; i++) await new Promise(requestAnimationFrame) }")


def on_screen(page, stop):
    return page.evaluate(
        """id => {
            const place = Array.from(plan.ids, String).indexOf(id), box = byId("map").getBoundingClientRect();
            return [box.left + planMap.view().x(place), box.top + planMap.view().y(place)];
        }""",
        stop,
    )


def colour_at(page, point):
    settle(page)
    pixel = page.evaluate(
        """([x, y]) => {
            const box = planMap.canvas.getBoundingClientRect();
            return [...planMap.painter.context.getImageData(x - box.left, y - box.top, 1, 1).data];
        }""",
        point,
    )
    return "#" + bytes(pixel[:3]).hex()


def words(page, selector):
    return [" ".join(text.split()) for text in page.locator(selector).all_inner_texts()]


def test_totals_loads_reasons_and_progress(show, plan):
    page = show(plan)
    assert page.title() == "Week 51"
    assert words(page, "#totals dd") == ["4", "2", "20.35%", "32", "152", "2 s"]
    assert words(page, "#routes .row") == [
        "van-1 2 stops · 12 peak load 0.3 / 0.3",
        "truck 1 stop · 20 peak load 2 / 4",
    ]
    page.select_option("#order", "emptiest")
    assert words(page, "#routes .name") == ["truck", "van-1"]
    assert page.locator("#routes .bar span").first.evaluate("bar => bar.style.width") == "50%"
    page.get_by_role("tab", name="Unserved").click()
    assert words(page, "#unserved .row") == ["piano demand 9 Unserved: too heavy for any vehicle"]
    expect(page.locator("#unserved .callout")).to_have_text("One stop outweighs every vehicle.")
    page.get_by_role("tab", name="Progress").click()
    assert words(page, ".chart .line") == ["Cost 152 at 1.5 s", "Served share 20.35% at 1.5 s"]
    expect(page.locator("#streets")).to_be_hidden()
    expect(page.locator("#timeline")).to_be_hidden()


def test_picking_on_the_map_and_in_the_list(show, plan):
    page = show(plan)
    (x, top), (_, bottom) = on_screen(page, "007"), on_screen(page, "Café, Noord")
    assert top < bottom
    assert colour_at(page, [x, top]) == style.ROUTE_COLOURS[0]
    page.mouse.click(x, (top + bottom) / 2)
    assert words(page, "#details .name") == ["007", "Café, Noord"]
    assert words(page, "#routes [aria-current] .name") == ["van-1"]
    page.mouse.click(*on_screen(page, "piano"))
    expect(page.locator("#details")).to_contain_text("too heavy for any vehicle")
    page.locator("#routes .row").last.click()
    assert words(page, "#details dd") == ["2 / 4", "1", "20", "140"]
    page.keyboard.press("Escape")
    expect(page.locator("#details")).to_be_hidden()


def test_the_picture_follows_dragging_and_zooming(show, plan):
    page = show(plan)
    x, y = on_screen(page, "007")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 90, y + 60, steps=3)
    assert on_screen(page, "007") == pytest.approx([x - 90, y + 60], abs=1)
    assert colour_at(page, [x - 90, y + 60]) == style.ROUTE_COLOURS[0]
    page.mouse.up()
    scale = page.evaluate("planMap.drawn.scale")
    page.get_by_role("button", name="Zoom out").click()
    page.wait_for_function("scale => planMap.drawn.scale < 0.6 * scale", arg=scale)
    assert colour_at(page, on_screen(page, "=B2+1")) == style.ROUTE_COLOURS[1]


def test_search_ignores_case_and_accents(show, plan):
    page = show(plan)
    page.fill("#search", "CAFE")
    page.press("#search", "Enter")
    assert words(page, "#stop") == ["Café, Noord Stop 2, after 9 x 3, y 0"]
    page.fill("#search", "nobody")
    assert words(page, "#results") == ["No stop or vehicle matches."]


def test_users_text_stays_text(show, make_plan):
    text = "</title></script><!--<img src=x onerror=window.ran=1>$data"
    ids, fleet = ["depot", text, text + "2"], Fleet([VehicleType(5, id=text)])
    plan = make_plan([[1]], xy=[(0, 0), (1, 1), (0, 1)], ids=ids, fleet=fleet, name=text)
    page = show(replace(plan, explanation=Explanation(text), search=SearchRecord(notes=(text,))))
    page.mouse.move(*on_screen(page, text))
    expect(page.locator(".leaflet-tooltip")).to_have_text(f"{text} · {text}")
    page.fill("#search", "<img")
    page.press("#search", "Enter")
    assert page.title() == text
    assert words(page, "h1, #details h2, #stop h3") == [text] * 3
    assert page.locator("img").count() == 0
    assert page.evaluate("window.ran") is None


def test_street_tiles_wait_for_the_viewer(show, requests, make_plan):
    page = show(make_plan([[1]], lat_lon=[(51.05, 3.72), (51.07, 3.75)]))
    # Leaflet's own projection places the tiles, so the stops must agree with it.
    where = page.evaluate("planMap.leaflet.latLngToContainerPoint([51.07, 3.75])")
    assert on_screen(page, "1") == pytest.approx([360 + where["x"], where["y"]], abs=1)
    assert requests == []
    page.check("#streets")
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("OpenStreetMap contributors")
    expect(page.locator("#note")).to_contain_text("could not be loaded")
    expect(page.locator("#note")).to_contain_text("corc view")
    page.uncheck("#streets")
    page.close()
    assert {url.split("/")[2] for url in requests} == {"tile.openstreetmap.org"}
    requests.clear()


@pytest.fixture
def served(tmp_path):
    (tmp_path / "plan.html").touch()
    server, address = serving(tmp_path / "plan.html")
    threading.Thread(target=server.serve_forever, args=(0.01,)).start()
    with server:
        yield address
        server.shutdown()


def test_only_the_page_is_served(served, context):
    folder = served.rpartition("/")[0]
    assert [context.request.get(url).status for url in (served, folder, f"{folder}/plan.html")] == [200, 404, 404]


@pytest.mark.parametrize("status", [200, 403])
def test_a_served_page_sends_its_origin_for_tiles_and_notices_a_refusal(show, make_plan, served, status):
    page, referrers = show(make_plan([[1]], lat_lon=[(51.05, 3.72), (51.07, 3.75)])), []
    imsave(picture := BytesIO(), np.zeros((2, 2)))

    def tile(route):
        referrers.append(route.request.headers.get("referer"))
        route.fulfill(status=status, body=picture.getvalue(), headers={"Access-Control-Allow-Origin": "*"})

    page.route(served, lambda route: route.fulfill(response=route.fetch()))
    page.route("https://tile.openstreetmap.org/**", tile)
    page.goto(served)
    page.check("#streets")
    page.wait_for_function("!planMap.streets.isLoading()")
    assert set(referrers) == {served.rpartition("/")[0] + "/"}
    assert bool(page.locator(".leaflet-tile-loaded").count()) == (status == 200)
    assert page.text_content("#note").endswith("could not be loaded from openstreetmap.org.") == (status == 403)


def on_timeline(page, lane, hour):
    return page.evaluate(
        """([lane, time]) => {
            const box = timeline.painter.canvas.getBoundingClientRect();
            const top = box.top + AXIS - byId("lanes").scrollTop;
            return [box.left + timeline.frame().x(time), top + LANE * (lane + 0.5)];
        }""",
        [lane, 3600 * hour],
    )


def lane_colour(page, lane, hour):
    pixel = page.evaluate(
        """([x, y]) => {
            const box = timeline.painter.canvas.getBoundingClientRect();
            return [...timeline.painter.context.getImageData(x - box.left, y - box.top, 1, 1).data];
        }""",
        on_timeline(page, lane, hour),
    )
    return "#" + bytes(pixel[:3]).hex()


def test_the_timeline_shows_a_day_and_is_linked_to_the_map(show, day):
    page, van = show(day), style.ROUTE_COLOURS[0]
    waiting, window = page.evaluate("[LANE_COLOURS.waiting, LANE_COLOURS.window]")
    assert [lane_colour(page, 0, hour) for hour in (8.1, 8.4, 8.9, 9.3, 9.7)] == [
        van,
        waiting,
        van,
        style.INK,
        "#a3adba",
    ]
    page.mouse.move(*on_timeline(page, 0, 8.9))
    assert words(page, "#tip") == ["a Arrives 08:10, waits 35 min, starts 08:45, leaves 09:05 Window 08:45–09:00"]
    page.mouse.click(*on_timeline(page, 0, 10.2))
    assert words(page, "#details h2, #stop h3") == ["van", "b"]
    assert "Window 00:00–01:00, 10:00–11:00" in words(page, "#stop")[0]
    assert lane_colour(page, 4, 10.55) == van
    assert lane_colour(page, 4, 10.62) == window
    page.click("#fit")
    page.mouse.click(*on_screen(page, "d"))
    assert words(page, "#details dd")[-4:] == ["08:00 at south", "08:40 at north", "40 min", "0 min"]
    assert lane_colour(page, 3, 8.3) == style.ROUTE_COLOURS[2]


def test_depots_homes_and_reloads_are_on_the_map(show, day):
    page = show(day)
    home = page.evaluate("[360 + planMap.view().x(2), planMap.view().y(2)]")
    assert [colour_at(page, point) for point in (on_screen(page, "north"), on_screen(page, "south"), home)] == [
        style.INK
    ] * 3
    assert colour_at(page, np.mean([on_screen(page, "a"), on_screen(page, "b")], axis=0).tolist()) == "#000000"
    assert page.evaluate(
        "[0, 1, 2].map(route => plan.depotLegs(route).map(leg => leg.map(at => plan.idOf(at)).join()))"
    ) == [
        ["north,a", "a,north", "north,b", "b,north"],
        ["home,c"],
        ["south,d", "d,north"],
    ]
    page.mouse.click(*on_screen(page, "far"))
    expect(page.locator("#details")).to_contain_text("Earliest arrival08:20")


def test_the_axis_follows_the_clocks_and_a_late_plan_says_so(show, make_plan):
    clock = Clock(first_day="2027-03-27", utc_offsets=((0, 3600), (26 * 3600, 7200)))
    fleet = Fleet([VehicleType(5, shift_start=23 * 3600)])
    page = show(make_plan([[1]], xy=[(0, 0), (60_000, 0)], windows=[None, (0, 24 * 3600)], fleet=fleet, clock=clock))
    labels = page.evaluate("plan.clock.ticks(24 * 3600, 26 * 3600, 3600).map(tick => tick.label)")
    assert labels == ["23:00", "28 Mar", "01:00", "03:00", "04:00"]
    assert words(page, ".warning") == ["This plan is not valid: route 1 is 1 h late at 1."]


def test_awkward_plans_are_in_view(show, awkward_plan):
    instance, page = awkward_plan.instance, show(awkward_plan)
    assert colour_at(page, on_screen(page, "0")) == style.INK
    assert page.evaluate("planMap.view().places(0, plan.placeCount).length") == instance.customers + 1
    assert page.evaluate("planMap.leaflet.getZoom()") > (7 if page.evaluate("plan.mercator") else 0)
    assert ("schematic" in page.text_content("#note")) == (instance.coordinates is None)
    assert "no record of its search" in page.text_content("#progress")


def test_a_large_plan_draws_quickly_and_can_be_searched(show, large_plan):
    page = show(large_plan)
    expect(page.locator("#depot-legs")).not_to_be_checked()
    assert page.evaluate("planMap.painter.raster.pixels.filter(Boolean).length") > 200_000
    time_a_draw = "() => { const start = performance.now(); planMap.draw(); return performance.now() - start }"
    assert min(page.evaluate(time_a_draw) for _ in range(5)) < 150
    page.fill("#search", "12345")
    assert words(page, "#results .row")[0] == "12345 demand 1 Vehicle 618, stop 5"
    page.press("#search", "Enter")
    assert colour_at(page, on_screen(page, "12350")) == style.route_colour(617)
    page.fill("#search", "")
    assert words(page, "#routes [aria-current] .name") == ["Vehicle 618"]
    expect(page.locator("#routes [aria-current]")).to_be_in_viewport()


@pytest.mark.parametrize("fetches", [False, True])
def test_on_roads_each_leg_runs_along_its_streets(show, fetches):
    page = show(plan_with_depots_on_the_way(roads=ROOT / "examples" / "town.osm.pbf") if fetches else plan_on_roads())
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("OpenStreetMap")
    legs = page.evaluate("""() => [...numbersFrom(0, plan.routeCount)].flatMap((route) => {
        const [start, end] = plan.range(route);
        const inner = [...numbersFrom(start + 1, end)].filter((to) => plan.follows(to)).map((to) => [to - 1, to]);
        return [...inner, ...plan.depotLegs(route)].map(([from, to]) => {
            const [{ legs }, view, leg] = [plan.roads, planMap.view(), plan.roads.legBetween(from, to)];
            const at = (i) => L.point(legs.x[i] * view.scale - view.left, legs.y[i] * view.scale - view.top);
            const [first, last] = [legs.first[leg], legs.first[leg + 1] - 1];
            const bend = at((first + last) >> 1);
            const gaps = [at(first).distanceTo(view.point(from)), at(last).distanceTo(view.point(to))];
            return { gap: Math.max(...gaps), picked: view.pick(bend.x, bend.y, true).gap };
        });
    })""")
    assert len(legs) == (8 if fetches else 11)
    assert all(leg["gap"] < 4 and leg["picked"] < 10 for leg in legs)
