"""The Call and Navigate links of a driver's page."""

import html
import re

import pytest

import corc
from corc_core.model.routes import Routes
from scripts.roads.invented_maps import Sketch

ANDROID = "Mozilla/5.0 (Linux; Android 14)"


def write_page(directory, phone="", **vehicle):
    sketch = Sketch()
    sketch.way((0, 0), (0, 100))
    instance = corc.Instance.from_arrays(
        lat_lon=[(45, -30), (45.0005, -30)],
        roads=sketch.save(directory / "map.osm.pbf") if vehicle else None,
        demands=[0, 1],
        details={"phone": ["", phone]},
        fleet=corc.Fleet([corc.VehicleType(1, **vehicle)]),
    )
    return corc.write_drivers(corc.Plan(instance, Routes.from_lists([(0, [1])])), directory)[0]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("0171 1234567 (8-12)", "01711234567"),
        ("0171 1234567 8-12 Uhr", "01711234567"),
        ("0171 1234567 - 8.30-12.00", "01711234567"),
        ("0171 1234567 (ab 14 Uhr)", "01711234567"),
        ("0171 1234567 8-12 14-18", "01711234567"),
        ("0171 1234567 2x klingeln", "01711234567"),
        ("0171 1234567 (2)", "01711234567"),
        ("08:00-12:00 0171 1234567", "01711234567"),
        ("0171 1234567 14.03.2027", "01711234567"),
        ("06 39 98 12 01 9h-12h", "0639981201"),
        ("212-555-0123 2nd floor, gate code 123456", "2125550123"),
        ("(212) 555-0123 9am-5pm", "2125550123"),
        ("+49 171 1234567 (8-12)", "+491711234567"),
        ("0044 (0)20 7946 0018", "+442079460018"),
        ("(+44) 020 7946 0018", "+442079460018"),
        ("44 (0)20 7946 0018", "+442079460018"),
        ("011 44 20 7946 0018", "+442079460018"),
        ("0011 44 20 7946 0018", "+442079460018"),
        ("442079460018", "+442079460018"),
        ("+39 (0)2 1234 5678", "+390212345678"),
        ("0049 6221/123456", "+496221123456"),
        ("0113 496 0018", "01134960018"),
        ("(51) 98765-4321", "51987654321"),
        ("8 (495) 123-10-12", "84951231012"),
        ("030 123456-12", "03012345612"),
        ("01.99.00.12.00", "0199001200"),
        ("1632960001.0", "1632960001"),
        ("\u202a\u0660\u0661\u0667\u0661 1234567\u202c", "01711234567"),
        ("+1 212 555 0123 ext. 45", "+12125550123;ext=45"),
        ("212-555-0123 x45 or 212-555-0124", "2125550123;ext=45 2125550124"),
        ("0171/1234567 / 0172/7654321", "01711234567 01727654321"),
        ("0171 1234567 (0172 7654321)", "01711234567 01727654321"),
        ("+49 171 1234567 030 654321", "+491711234567 030654321"),
        ("06 39 98 12 01 06 39 98 12 02", "0639981201 0639981202"),
        ("(212) 555-0123 (212) 555-0124", "2125550123 2125550124"),
        ("Tel 030 123456, Fax 030 123457", "030123456"),
        ("030 123456/57", "030123456"),
        ("4.91711E+11", ""),
        ("+44 20 79", ""),
        ("0000000000", ""),
        ("ring twice", ""),
    ],
)
def test_call_links_dial_the_numbers_in_the_cell(cell, expected, tmp_path):
    assert re.findall('href="tel:([^"]*)"', write_page(tmp_path, cell).read_text()) == expected.split()


@pytest.mark.parametrize(
    ("vehicle", "expected"),
    [
        ({}, "travelmode=driving&destination=45.000500,-30.000000"),
        ({"profile": "bike"}, "travelmode=bicycling&destination=45.000500,-30.000000"),
        ({"profile": "foot"}, "travelmode=walking&destination=45.000500,-30.000000"),
        ({"profile": "truck"}, "start=45.000000,-30.000000&finish=45.000500,-30.000000&profile=truck"),
    ],
)
def test_navigate_links_follow_the_profile(vehicle, expected, tmp_path):
    assert expected in html.unescape(write_page(tmp_path, **vehicle).read_text())


@pytest.mark.parametrize(("profile", "expected"), [("car", "geo:45.0005"), ("bicycle", "travelmode=bicycling")])
def test_android_keeps_the_travel_mode(profile, expected, tmp_path, browser):
    page = browser.new_page(user_agent=ANDROID)
    page.goto(write_page(tmp_path, profile=profile).as_uri())
    assert expected in page.locator(".stop .navigate").get_attribute("href")
