"""The app's settings for reading an uploaded file."""

import openpyxl
from playwright.sync_api import expect

from tests.support import ROOT
from tests.web.app_days import AppDay
from tests.web.test_app import App

INPUT_DIRECTORY = ROOT / "tests" / "inputs" / "files"


def upload_file(web, name, query="", path=""):
    content = (INPUT_DIRECTORY / name).read_bytes()
    return web.call(
        "POST", f"/app/days{path}?name={name}&{query}", {"Authorization": "Bearer for-asking"}, body=content
    )


def create_day(web, name, query=""):
    return AppDay(web, upload_file(web, name, query).json()["id"], "asking")


def list_ids(day):
    return [row[0] for row in day.get_tables()["stops"]["rows"]]


def test_sheet_and_hidden_rows_apply_to_one_upload(web):
    assert upload_file(web, "two-sheets.xlsx").status == 400
    assert list_ids(create_day(web, "two-sheets.xlsx", "sheet=Tuesday")) == [f"T{index}" for index in range(5)]
    day = create_day(web, "filtered-rows.xlsx", "hidden_rows=skip")
    assert list_ids(day) == ["depot", "c1", "c3"]
    assert upload_file(web, "filtered-rows.xlsx").status == 400
    upload_file(web, "filtered-rows.xlsx", "hidden_rows=include&seen=1", f"/{day.id}/tables/stops")
    assert list_ids(day) == ["depot", "c1", "c2", "c3", "c4"]


def test_a_detected_encoding_gives_a_warning_and_can_be_overridden(web):
    assert any("read as cp1250" in warning for warning in create_day(web, "cp1250.csv").get_view()["warnings"])
    day = create_day(web, "cp1250.csv", "encoding=latin-1")
    assert not any("read as cp" in warning for warning in day.get_view()["warnings"])
    assert day.get_tables()["stops"]["rows"][2][1] == "Ma³gorzata Wi\x9cniewska"
    assert upload_file(web, "cp1250.csv", "encoding=unknown").status == 400


def test_a_merged_load_is_not_taken_for_each_rows(web, tmp_path):
    book = openpyxl.Workbook()
    for row in (["id", "lat", "lon", "demand"], ["depot", 52, 5, 0], ["a", 52.1, 5, 3], ["b", 52.2, 5]):
        book.active.append(row)
    book.active.merge_cells("D3:D4")
    book.save(path := tmp_path / "merged.xlsx")
    rows = create_day(web, path).get_tables()["stops"]["rows"]
    assert "merged cell" in rows[-1][3]


def test_a_refusal_names_the_control_that_resolves_it(browser, web):
    with browser.new_context() as context:
        app = App(context, f"{web.url}/#token=for-asking")

        def choose_file():
            with app.page.expect_file_chooser() as chooser:
                app.page.get_by_role("button", name="Choose a file").click()
            chooser.value.set_files(INPUT_DIRECTORY / "two-sheets.xlsx")

        choose_file()
        expect(app.page.locator("#trouble")).to_contain_text("“Sheet” under File settings")
        app.page.get_by_text("File settings", exact=True).click()
        app.type("Sheet", "Tuesday")
        choose_file()
        expect(app.page.get_by_role("heading", name="5 rows")).to_be_visible()
        expect(app.page.get_by_label("Sheet", exact=True)).to_have_value("")
        expect(app.page.locator("#trouble")).to_be_hidden()
