"""The app in a browser. With CORC_SCREENSHOTS set to a folder, each screen is saved there."""

import os
import re

import pypdf
import pytest
from playwright.sync_api import expect

from scripts.web.running import Web
from tests.support import ROOT
from tests.web.app_days import AppDay

SIZES = {"desktop": {"width": 1440, "height": 900}, "tablet": {"width": 1024, "height": 768}}
expect.set_options(timeout=20_000)


class App:
    def __init__(self, context, link, name=""):
        self.page, self.name, self.errors = context.new_page(), name, []
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.goto(link)

    def look(self, screen):
        assert self.errors == []
        if folder := os.environ.get("CORC_SCREENSHOTS"):
            self.page.wait_for_timeout(300)
            self.page.screenshot(path=f"{folder}/{self.name}-{screen}.png")

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()
        self.settle()

    def type(self, label, text):
        box = self.page.get_by_label(label, exact=True)
        box.fill(text)
        box.blur()
        self.settle()

    def settle(self):
        self.page.wait_for_function("() => !app.day?.waiting && !app.day?.view?.search", timeout=100_000)

    def routes(self):
        stops = "Array.from(numbersFrom(...board.plan.range(route)), (place) => board.plan.idOf(place))"
        return self.page.evaluate(f"Object.fromEntries(board.plan.vehicles.map((name, route) => [name, {stops}]))")

    def find(self, text):
        self.page.keyboard.press("Escape")
        self.page.locator("#search").fill(text)
        self.page.locator("#listed .row").first.click()
        self.page.evaluate("byId('search').value = ''; board.showList()")

    def on_map(self, stop):
        return self.page.evaluate(
            """(stop) => { const place = board.plan.ids.indexOf(stop), box = byId("map").getBoundingClientRect();
            return [box.left + board.map.view().x(place), box.top + board.map.view().y(place)]; }""",
            stop,
        )

    def on_timeline(self, lane, stop):
        return self.page.evaluate(
            """([lane, stop]) => { const box = byId("lanes").getBoundingClientRect();
            const time = board.plan.days.startAt(board.plan.ids.indexOf(stop));
            return [box.left + board.timeline.frame().x(time) + 2, box.top + AXIS + LANE * (lane + 0.5)]; }""",
            [lane, stop],
        )

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()
        self.settle()


def middle(locator, down=0.5):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] * down


@pytest.fixture(params=SIZES)
def app(request, browser, web):
    with browser.new_context(viewport=SIZES[request.param]) as context:
        opened = App(context, f"{web.url}/#token=for-{request.param}", request.param)
        yield opened
        assert opened.errors == []


def planned_example(app):
    app.press("Try an example")
    app.page.get_by_role("button", name="Plan 80 stops").click()
    expect(app.page.locator("#cost")).to_be_visible()
    app.look("improving")
    app.page.evaluate("app.day.stop()")
    app.settle()


def test_a_day_goes_from_an_export_to_sheets(app, tmp_path):
    page, export = app.page, tmp_path / "monday.csv"
    text = (ROOT / "examples/town-orders.csv").read_text().replace("parcels", "Kolli X")
    export.write_text(text + "R-2000,<b>Lost</b>,1 Nowhere Lane,lots,,,\n")
    expect(page.get_by_role("heading", name="Plan a day")).to_be_visible()
    app.look("home")
    page.locator(".drop input[type=file]").set_input_files(export)
    page.get_by_label("What Kolli X is, in the stops").select_option("demand")
    expect(page.locator(".notice.bad").filter(has_text="lots")).to_be_visible()
    app.look("orders")
    page.locator(".notice.bad").filter(has_text="lots").get_by_role("button").click()
    expect(page.get_by_label("Kolli X, row 92")).to_be_focused()
    app.type("Kolli X, row 92", "2")
    app.press("Next: vehicles", "link")
    app.look("vehicles")
    for label, value in (("count, row 1", "4"), ("capacity, row 1", "80"), ("Seconds to search", "0.5")):
        app.type(label, value)
    app.press("Orders", "link")
    page.get_by_role("row").filter(has_text="Address not found").get_by_role("button", name="Put on the map").click()
    expect(page.locator("#note")).to_contain_text("R-2000")
    app.look("placing")
    page.mouse.click(*middle(page.locator("#map")))
    app.settle()
    app.press("Plan 91 stops")
    assert sum(map(len, app.routes().values())) == 91
    expect(page.locator("#details")).to_contain_text("<b>Lost</b>")
    app.look("roads")
    app.press("Hand out", "link")
    app.look("handout")
    with page.expect_download() as sheets:
        app.press("Route sheets")
    assert "1 Nowhere Lane" in "".join(each.extract_text() for each in pypdf.PdfReader(sheets.value.path()).pages)

    app.press("Days", "link")
    page.locator(".drop input[type=file]").set_input_files(
        {"name": "tuesday.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )
    app.press("Plan", "link")
    app.press("Plan 90 stops")
    app.press("Days", "link")
    for name in ("monday", "tuesday"):
        page.get_by_label(f"Compare {name}").check()
    app.press("Compare two")
    expect(page.locator("dialog").get_by_role("row").filter(has_text="Stops")).to_contain_text("−1.1%")
    app.look("compare")
    app.press("Close")
    page.get_by_role("row").filter(has_text="monday").get_by_role("button", name="Delete").click()
    page.locator("dialog").get_by_role("button", name="Delete").click()
    expect(page.get_by_role("link", name="monday")).to_have_count(0)
    app.press("Service", "link")
    expect(page.get_by_role("link", name="tuesday")).to_be_visible()
    app.look("service")
    app.press("tuesday", "link")
    expect(page.locator("#totals")).to_contain_text("90")


@pytest.mark.parametrize("app", list(SIZES)[:1], indirect=True)
def test_a_row_with_an_extra_cell_is_marked(app):
    app.page.locator(".drop input[type=file]").set_input_files(ROOT / "tests/inputs/files/extra-cell.csv")
    expect(app.page.get_by_label("Extra, row 2")).to_have_value("5")
    expect(app.page.locator("tr.bad")).to_have_id("stops-1")


def test_a_plan_is_changed_and_run(app):
    page = app.page
    planned_example(app)
    app.look("plan")
    first = app.routes()
    (one, ones), (other, others) = list(first.items())[:2]

    def moved_and_undone(after):
        assert app.routes()[other][others.index(after) + 1] == ones[1]
        expect(page.locator("#cost small")).to_contain_text(re.compile("[+−]"))
        app.press("Undo")
        page.keyboard.press("Escape")
        assert app.routes() == first

    app.drag(app.on_timeline(0, ones[1]), app.on_timeline(1, others[2]))
    moved_and_undone(others[2])
    app.drag(app.on_map(ones[1]), app.on_map(others[0]))
    app.look("moved")
    moved_and_undone(others[0])
    app.find(one)
    rows = page.locator("#details .row")
    app.drag(middle(rows.nth(0)), middle(rows.nth(1), 0.8))
    assert app.routes()[one][:2] == ones[1::-1]
    page.keyboard.press("Alt+ArrowUp")
    app.settle()
    assert app.routes() == first

    for stop in ones:  # Until it is overloaded.
        app.find(stop)
        page.get_by_label("Move to").select_option(label=other)
        app.settle()
        if page.locator("#notices .bad").count():
            break
    expect(page.locator("#notices .bad").first).to_contain_text(other)
    app.look("broken")
    page.keyboard.press("l")
    app.press("Replan all")
    assert stop in app.routes()[other]
    expect(page.locator("#notices .bad")).to_have_count(0)
    before = app.routes()
    app.find(other)
    app.press("Replan route")
    assert {name: stops for name, stops in app.routes().items() if name != other}.items() <= before.items()

    page.keyboard.press("Escape")
    app.press("Run the day", "tab")
    page.get_by_label("Time now").fill("07:00")
    app.press("Set the time")
    app.press("Add an order")
    for header, value in {"Order ID": "NEW", "Lat": "45.01", "Lon": "-30.01", "Crates": "1"}.items():
        page.locator("dialog").get_by_label(header, exact=True).fill(value)
    page.locator("dialog").get_by_role("button", name="Add").click()
    expect(page.get_by_role("button", name="Put it here").first).to_be_visible()
    app.look("best-fit")
    app.press("Put it here")
    assert any("NEW" in stops for stops in app.routes().values())
    page.keyboard.press("Escape")
    page.get_by_label("Time now").fill("08:30")
    app.press("Set the time")
    morning = app.routes()
    busiest = max(morning, key=lambda name: len(morning[name]))
    app.find(morning[busiest][0])
    app.press("Done")
    expect(page.locator("#details .mark.done")).to_have_count(1)
    app.find(morning[busiest][-1])
    app.press("Cancel order")
    app.find(busiest)
    app.press("Off the road")
    page.get_by_role("button", name="Take it off").click()
    expect(page.locator("#undo")).to_have_attribute("title", re.compile("off the road"))
    app.settle()
    now = app.routes()
    assert 0 < len(now[busiest]) < len(morning[busiest]) - 1 and now[busiest] == morning[busiest][: len(now[busiest])]
    assert all(morning[busiest][-1] not in stops for stops in now.values())
    page.keyboard.press("Escape")
    expect(page.locator(".running")).to_contain_text(re.compile(f"{busiest} (gains [^;]*; )?loses"))
    app.look("running")
    app.press("They have been told")
    expect(page.locator(".running")).to_contain_text("Every driver has the plan")


def test_nothing_is_lost_by_a_restart_or_a_second_tab(browser, tmp_path):
    with browser.new_context(viewport=SIZES["desktop"]) as context:
        with Web(tmp_path, "--workers=1") as web:
            stranger = App(context, web.url, "first")
            expect(stranger.page.get_by_role("heading", name="Sign in")).to_be_visible()
            stranger.look("sign-in")
            app = App(context, web.link, "first")
            app.page.wait_for_function("() => app.roles")
            with browser.new_context() as other_context:
                expect(App(other_context, web.link).page.get_by_role("heading", name="Sign in")).to_be_visible()
            planned_example(app)
            routes = app.routes()
            app.press("Orders", "link")
            app.page.get_by_label("Crates, row 2", exact=True).focus()
            second = App(context, app.page.url)
            second.type("Customer, row 2", "Theirs")
            app.type("Crates, row 2", "1000")
            expect(app.page.locator("#trouble")).to_contain_text("changed elsewhere")
            expect(app.page.get_by_label("Customer, row 2", exact=True)).to_have_value("Theirs")
        app.type("Customer, row 3", "Mine")
        expect(app.page.locator("#trouble")).to_contain_text("Not saved")
        app.look("not-saved")
        with web:
            app.press("Try again")
            app.page.reload()
            expect(app.page.get_by_label("Customer, row 3", exact=True)).to_have_value("Mine")
            app.press("Plan", "link")
            expect(app.page.locator("#cost")).to_be_visible()
            assert app.routes() == routes


def test_the_board_shows_reports_that_another_client_posts(browser, web):
    with browser.new_context(viewport=SIZES["desktop"]) as context:
        app = App(context, f"{web.url}/#token=for-desktop", "live")
        page = app.page
        planned_example(app)
        app.press("Run the day", "tab")
        page.get_by_label("Time now").fill("08:30")
        app.press("Set the time")
        routes, day = app.routes(), AppDay(web, page.evaluate("app.day.id"), "desktop")
        statuses = day.get_view()["statuses"]
        vehicle, stops = next((name, stops) for name, stops in routes.items() if stops[1] in statuses)
        events = [
            {"type": "completed", "stop": stops[0], "time": day.get_visits()[stops[0]][1] + 480},
            {"type": "delayed", "vehicle": vehicle, "duration": "6h", "time": "08:30"},
        ]
        day.call_dispatch("POST", "/events", json=events)
        expect(page.locator(".running")).to_contain_text("will be late")
        expect(page.locator(".running")).to_contain_text(f"{vehicle} has new times")
        page.locator(".running .notice.bad button").first.click()
        expect(page.locator("#details .mark.done")).to_have_count(1)
        expect(page.locator("#details .mark.late").first).to_contain_text("late")
        app.look("late")
        assert app.routes() == routes
