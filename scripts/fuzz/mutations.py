"""Ways to damage a file."""

import io
import json
import re
import zipfile
from collections.abc import Iterator
from random import Random
from typing import Any

WORDS = """
    nan inf null NA 1e999 1e308 1e15 1e-320 -1 0 0.5 1.234 1,234 2147483647 999999 ² \uff18 ٣ é depot none EOF yes
    unlimited 24:00 25:61 12am 8h30 1h 90min 2027-03-28T02:30+01:00 0001-01-01 9999-12-31 03/04/2027 31.02.27 PT1H Z
    +14:00 08:00-07:00 (km) (t) _min _hours =A1 #N/A DEPOT_SECTION SCALE:10 VEHICLES:1 DISTANCE:5 window place pickup
    start end prize skills count capacity_volume service_time
"""
PIECES = [
    *(bytes([byte]) for byte in b'\n\r\t ,;|"#:.-/0\x00\x0c\x1c\x85\xa0\xff'),
    *(word.encode() for word in ("", "9" * 30, "9" * 5000, "\u2028", *WORDS.split())),
]
VALUES: list[Any] = [
    None,
    True,
    0,
    1,
    2,
    -1,
    0.5,
    1e15,
    1e300,
    2**32 - 1,
    2**64,
    10**400,
    "",
    "car",
    "\ud800",
    [],
    [0],
    [[0, 0]],
    {},
]
CUTS = (rb"(\n)", rb"([\s,;:])", rb"([,;\t\n])", rb"(\d+)", rb"(?s)(.)")


def damaged_bytes(data: bytes, random: Random) -> bytes:
    """Lines, cells, numbers or bytes are cut, dropped, repeated, swapped or replaced."""
    for _ in range(random.choice((1, 1, 2, 3, 6))):
        parts = re.split(random.choice(CUTS), data)
        at, other = random.randrange(len(parts)), random.randrange(len(parts))
        match random.randrange(16):
            case 0:
                del parts[at:]
            case 1 | 2:
                del parts[at : at + 2]
            case 3:
                parts[at:at] = parts[other : other + 2]
            case 4:
                parts[at] = parts[at][:20] * random.choice((2, 50, 3000))
            case 5 | 6 | 7:
                parts[at] = parts[other - (other - at) % 2]
            case 8 | 9:
                parts.insert(at, random.choice(PIECES))
            case _:
                parts[at] = random.choice(PIECES)
        data = b"".join(parts)
    return data


def damaged_json(data: bytes, random: Random) -> bytes:
    """Mostly still JSON, so that the damage reaches past the syntax."""
    if random.random() < 0.15:
        return damaged_bytes(data, random)
    tree = json.loads(data)
    for _ in range(random.randint(1, 3)):
        slots = list(_slots(tree)) or [(tree, "")]
        (parent, key), (donor, donor_key) = random.choice(slots), random.choice(slots)
        match random.randrange(5):
            case 0 if key != "":
                del parent[key]
            case 1 if key != "":
                name = donor_key if isinstance(parent, dict) and isinstance(donor_key, str) else key
                parent[name] = json.loads(json.dumps(donor[donor_key]))
            case _:
                parent[key] = json.loads(json.dumps(random.choice(VALUES)))
    return json.dumps(tree).encode()


def damaged_workbook(data: bytes, random: Random) -> bytes:
    """Mostly still a zip file, with one of its parts damaged: a value in it, or its markup."""
    if random.random() < 0.1:
        return damaged_bytes(data, random)
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w") as new:
        names = old.namelist()
        victim = random.choice(
            names + [name for name in names if re.search("sheet\\d|Strings|styles|content", name)] * 5
        )
        for name in names:
            content = old.read(name)
            if name == victim:
                parts = re.split(rb'((?<=>)[^<>]+(?=<)|(?<==")[^"]*(?="))', content)
                is_value = len(parts) > 1 and random.random() < 0.85
                at = random.randrange(1, len(parts), 2) if is_value else random.randrange(len(parts))
                parts[at] = random.choice((damaged_bytes(parts[at], random), random.choice(parts[1::2] or parts)))
                content = b"".join(parts)
            new.writestr(name, content)
    return result.getvalue()


def _slots(tree: Any) -> Iterator[tuple[Any, Any]]:
    for key in tree if isinstance(tree, dict) else range(len(tree)) if isinstance(tree, list) else ():
        yield tree, key
        yield from _slots(tree[key])
