"""The units that a header, a row of units or a cell may name."""

from dataclasses import dataclass

from corc_client.inputs.headers.languages import key_of, list_entries


@dataclass(frozen=True)
class Unit:
    """`size` is in kilograms, litres, metres or seconds, by `measure`."""

    name: str
    measure: str
    size: float


_SIZES: dict[str, dict[str, float]] = {
    "weight": {"kg": 1, "g": 0.001, "t": 1000, "ton": 1000, "lb": 0.45359237},
    "volume": {"l": 1, "cm3": 0.001, "m3": 1000, "ft3": 28.316846592},
    "length": {"m": 1, "cm": 0.01, "ft": 0.3048, "km": 1000, "mi": 1609.344},
    "time": {"seconds": 1, "minutes": 60, "hours": 3600},
    "speed": {"km/h": 1, "mph": 1.609344},
}
UNITS = {name: Unit(name, measure, size) for measure, sizes in _SIZES.items() for name, size in sizes.items()}
# Where two languages share a spelling, the first one's holds.
UNITS |= {key_of(word): UNITS[name] for name, word in reversed(list(list_entries("units", *UNITS)))}
TIME_UNITS = _SIZES["time"]
NOTATIONS = frozenset(key_of(word) for _, word in list_entries("units", "notation"))
