from pathlib import Path

import pytest

from corc_core.errors import Message

TESTS = Path(__file__).parents[2]


@pytest.fixture
def inputs():
    return TESTS / "inputs"


@pytest.fixture
def public_data():
    folder = TESTS.parent.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public instances are not in ../shared/data")
    return folder


@pytest.fixture
def write(tmp_path):
    def write(content, name="stops.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def write_workbook(tmp_path):
    def write_workbook(sheets, name="book.xlsx", formats=None):
        import openpyxl

        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        for cell, number_format in (formats or {}).items():
            book.worksheets[0][cell].number_format = number_format
        book.save(tmp_path / name)
        return tmp_path / name

    return write_workbook


@pytest.fixture(autouse=True)
def worded_as_flags(monkeypatch):
    """These tests read messages as the command line shows them."""
    of = Message.of
    monkeypatch.setattr(Message, "of", lambda text: of(of(text).as_flags))
