"""An invented day, to try the app on."""

import numpy as np

from corc_web.days.revisions import Json
from corc_web.days.setup import FIRST_DEPOTS

NAME = "Example: a bakery's round"
_TREES = ("Alder", "Birch", "Cedar", "Elm", "Hazel", "Linden", "Maple", "Oak", "Rowan", "Willow")
_TRADES = ("Café", "Grocer", "Hotel", "School", "Deli", "Bistro", "Canteen", "Kiosk")
_WINDOWS = ("", "", "07:00-09:30", "", "08:00-12:00", "", "10:00-14:00")


def setup() -> Json:
    random = np.random.default_rng(5)
    villages = random.normal(0, (0.035, 0.07), (7, 2))
    positions = (45, -30) + villages[random.integers(0, 7, 80)] + random.normal(0, (0.011, 0.018), (80, 2))
    rows = [["depot", "The bakery", "1 Mill Lane", "45.0", "-30.0", "0", "", ""]]
    for number, (lat, lon) in enumerate(positions):
        name, address = (
            f"{_TREES[number % 10]} {_TRADES[number // 10]}",
            f"{number * 7 % 90 + 1} {_TREES[number * 3 % 10]} Road",
        )
        crates, window = str(random.integers(1, 9)), _WINDOWS[number % 7]
        rows.append([f"B-{101 + number}", name, address, f"{lat:.5f}", f"{lon:.5f}", crates, window, "8"])
    return {
        "stops": {
            "headers": ["Order ID", "Customer", "Address", "Lat", "Lon", "Crates", "Window", "Service (min)"],
            "rows": rows,
        },
        "fleet": {
            "headers": ["id", "capacity", "shift"],
            "rows": [[f"Van {number}", "100", "07:00-15:00"] for number in range(1, 6)],
        },
        "depots": FIRST_DEPOTS,
        "mapping": {},
        "options": {"roads": "none", "speed": 30},
        "is_example": True,
    }
