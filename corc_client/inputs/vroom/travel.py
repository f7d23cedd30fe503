"""Where VROOM's jobs and vehicles are, and its matrices between those places."""

from typing import Any, NamedTuple

import numpy as np

from corc_client.inputs.files.compact import widened_for
from corc_client.inputs.matrices.no_road import finished, with_infinities
from corc_client.inputs.vroom.entries import Entry, is_number
from corc_core.arrays import Floats
from corc_core.limits import MAX_PROFILES, check_customer_count
from corc_core.model.data import Profile
from corc_core.travel.roads.vehicle import PROFILE_CALLED

# The profiles that the default speed along straight lines is plausible for.
MOTOR_PROFILES = frozenset(name for name, profile in PROFILE_CALLED.items() if profile in ("car", "truck"))
_TABLES = ("durations", "distances", "costs")
_CELLS = {int, float, type(None)}


class Spot(NamedTuple):
    """A place as the file gives it: by its row in the matrices, its longitude and latitude, or both."""

    row: int | None
    position: tuple[float, float] | None


def profile_of(vehicle: Entry) -> str:
    """VROOM's default is the car."""
    return vehicle.text("profile") or "car"


class Tables:
    """The matrices of the profiles that vehicles use. The first of those is the instance's own."""

    def __init__(self, day: Entry, vehicles: list[Entry]) -> None:
        self._source = day.reporter.source
        self.profiles = list(dict.fromkeys(map(profile_of, vehicles)))
        if len(self.profiles) > MAX_PROFILES:
            raise self._source.over_limit(f"{len(self.profiles)} profiles is over the limit of {MAX_PROFILES}")
        matrices = day.child("matrices")
        if "matrix" in day and matrices.keys():
            day.remark("matrix", "is left aside beside matrices, as VROOM does")
        elif "matrix" in day:
            # It names no profile, so it is for the only one in use, or else for VROOM's default.
            profile = self.profiles[0] if len(self.profiles) == 1 else "car"
            matrices = Entry(day.reporter, "matrices", {profile: {"durations": day.raw("matrix")}})
        self._given = {name: matrices.child(name) for name in self.profiles} if matrices.keys() else {}
        for name, tables in self._given.items():
            tables.expect(_TABLES, {})
            if "durations" not in tables:
                raise matrices.error(f"a vehicle has the profile {name!r:.60}, for which there are no durations")

    def __bool__(self) -> bool:
        return bool(self._given)

    def has(self, profile: str, table: str) -> bool:
        return table in self._given.get(profile, ())

    def name_in_model(self, profile: str) -> str:
        return "" if not self or profile == self.profiles[0] else profile

    def spot(self, entry: Entry, key: str) -> Spot | None:
        """Under `key` and `key_index`. `None` if the entry has neither."""
        spot = Spot(entry.whole(f"{key}_index", None), entry.position(key))
        if spot == (None, None):
            return None
        if self and spot.row is None:
            raise entry.error(f"with matrices, {key}_index is needed")
        if not self and spot.position is None:
            raise entry.error(f"without matrices, {key} is needed, as [longitude, latitude]")
        return spot

    def fields(self, spots: list[Spot]) -> dict[str, Any]:
        """Those of an instance whose rows are at these spots. The matrices are cut down to them."""
        known = {spot.row: spot.position for spot in spots if spot.position} if self else {}
        positions = [spot.position or known.get(spot.row) for spot in spots]
        fields: dict[str, Any] = {}
        if None not in positions:
            coordinates = np.array(positions, np.float64)
            # Beside matrices, positions are only for the map, and may be on a plane.
            fields = {"coordinates": coordinates, "geographic": not self or bool((abs(coordinates) <= (180, 90)).all())}
        if not self:
            return fields
        # Travel within one place is free in the model, so spots at a row with a diagonal entry each get a place.
        unshared = self._find_rows_with_diagonal()
        keys = [(spot.row or 0, index if spot.row in unshared else 0) for index, spot in enumerate(spots)]
        places = {key: place for place, key in enumerate(dict.fromkeys(keys))}
        with self._source.blamed():
            check_customer_count(len(places) - 1, matrix=True)
        first, *others = (each for name in self.profiles for each in self._profiles(name, [row for row, _ in places]))
        shared = np.array([places[key] for key in keys]) if len(places) < len(spots) else None
        return fields | {
            "matrix": first.matrix,
            "duration_matrix": first.duration_matrix,
            "profiles": tuple(others),
            "places": shared,
        }

    def _find_rows_with_diagonal(self) -> set[int]:
        """Return the rows whose entry on the diagonal is above 0 in any matrix."""
        matrices = (tables.items(key) for tables in self._given.values() for key in _TABLES)
        return {
            row
            for matrix in matrices
            for row, cells in enumerate(matrix)
            if isinstance(cells, list) and row < len(cells) and is_number(cells[row]) and cells[row] > 0
        }

    def _profiles(self, name: str, rows: list[int]) -> list[Profile]:
        """Costs take the place of distances, which then travel in a profile that no vehicle has."""
        given = self._given[name]
        durations, distances, costs = (_table(given, key, rows) if key in given else None for key in _TABLES)
        lengths = next(table for table in (costs, distances, durations) if table is not None)
        spare = [] if costs is None or distances is None else [Profile(distances_profile(name), distances)]
        return [Profile(self.name_in_model(name), lengths, durations), *spare]


def distances_profile(profile: str) -> str:
    """The name under which a profile with a costs matrix keeps its distances."""
    return f"distances of {profile}"


def _table(tables: Entry, key: str, rows: list[int]) -> Floats:
    source, lines = tables.reporter.source, tables.items(key)
    if max(rows) >= len(lines):
        raise tables.error(f"{key} has {len(lines):,} rows, so there is none for the index {max(rows)}")
    for number, line in enumerate(lines):
        if not isinstance(line, list) or len(line) != len(lines):
            raise tables.error(f"{key} is not square: row {number} must be a list of {len(lines):,} numbers")
    table: Floats = np.zeros((len(rows), len(rows)), np.float32)
    wanted = np.array(rows)
    for place, row in enumerate(rows):
        if not set(map(type, lines[row])) <= _CELLS:
            raise tables.wrong(f"{key}[{row}]", "numbers", next(c for c in lines[row] if type(c) not in _CELLS))
        try:
            values = with_infinities(np.array(lines[row], np.float64)[wanted], source)
        except OverflowError:
            raise tables.error(f"{key}[{row}] has an enormous number") from None
        values[(wanted == row) & np.isinf(values)] = values[place] = 0
        table = widened_for(table, values)
        table[place] = values
    return finished(source, table, [f"index {row}" for row in rows], key.removesuffix("s"))
