"""Check an instance once, on the way in."""

from collections import Counter
from numbers import Integral

import numpy as np

from corc_core.arrays import Floats, repeated_at
from corc_core.errors import Fault, InputError, LimitError
from corc_core.limits import MAX_ID_LENGTH, MAX_LOAD_KINDS, MAX_MAGNITUDE, MAX_PROFILES, check_customer_count
from corc_core.model import units
from corc_core.model.data import INSTANCE_FIELDS, InstanceData
from corc_core.model.details import Unplaced
from corc_core.model.fields import Field, Unit, check_fields
from corc_core.model.fleet import Fleet
from corc_core.model.stops import STOP_NUMBERS, STOP_TEXTS, STOP_WORDS
from corc_core.travel.roads.source import Roads
from corc_core.travel.roads.vehicle import PROFILE_CALLED


def check_outline(instance: InstanceData) -> None:
    """What has to hold before any column can be read."""
    if not isinstance(instance.fleet, Fleet):
        raise InputError("the fleet must be a Fleet: use Fleet([VehicleType(...), ...]) or read_fleet(path)")
    if instance.demands.ndim != 1 or not len(instance.demands):
        raise InputError("demands must be a list with the depot's 0 first, then one for each customer")
    if not (isinstance(instance.depots, Integral) and 1 <= instance.depots <= len(instance.demands)):
        raise InputError(f"depots must be the number of depot rows, at least 1, not {instance.depots!r}")
    tabled = instance.matrix is not None or instance.duration_matrix is not None
    check_customer_count(instance.customers, matrix=tabled and instance.places is None)
    _check_ids(instance)


def check_contents(instance: InstanceData) -> None:
    """Every column's shape and values, and that the fleet agrees with them."""
    _check_loads(instance)
    _check_travel(instance)
    _check_details(instance)
    if instance.roads is not None:
        _check_roads(instance)
    check_fields(instance, tuple(each for each in INSTANCE_FIELDS if each not in STOP_NUMBERS))
    for field in STOP_NUMBERS:
        if (column := getattr(instance, field.name)) is not None:
            _check_numbers(instance, field, column)
    if instance.service_times is not None:
        _check_values(instance, "service time", instance.service_times, (), 0)
    if instance.windows is not None:
        _check_windows(instance, instance.windows)
    for name in (*STOP_WORDS, *STOP_TEXTS):
        if (texts := getattr(instance, name)) is not None and len(texts) != len(instance.demands):
            what = "sets of skills" if name == "skills" else f"entries of {name}"
            raise InputError(f"there are {len(instance.demands)} demands but {len(texts)} {what}")
    if instance.use_all_vehicles and (instance.fewest_vehicles or instance.fleet.size is None):
        raise InputError("use_all_vehicles needs a limited fleet, and rules out fewest_vehicles")


def _check_numbers(instance: InstanceData, field: Field, column: Floats) -> None:
    stated = column
    if not np.isfinite(field.blank):
        stated = np.where(np.isnan(column) | (column == field.blank), field.high, column)
    low = np.nextafter(field.low, np.inf) if field.above else field.low
    _check_values(instance, field.text or field.name, stated, (), low, field.high)
    if field.unit == Unit.COUNT and (stated != np.rint(stated)).any():
        raise InputError(f"{field.name} must each be {field.range_text}")


def _check_ids(instance: InstanceData) -> None:
    ids = instance.ids
    if ids is None:
        return
    if len(ids) != len(instance.demands):
        raise InputError(f"there are {len(instance.demands)} demands but {len(ids)} ids; both include the depot")
    if max(map(len, ids)) > MAX_ID_LENGTH:
        raise InputError(f"an id is longer than the limit of {MAX_ID_LENGTH:,} characters")
    # Sorting hashes takes a fraction of the time and the memory that a set of a million ids does.
    suspects = [ids[row] for row in repeated_at(np.fromiter(map(hash, ids), np.int64, len(ids))).tolist()]
    if len(set(suspects)) < len(suspects):
        raise InputError(f"the id {Counter(suspects).most_common(1)[0][0]!r} is used more than once")


def _check_details(instance: InstanceData) -> None:
    for header, column in instance.details.items():
        if len(column) != len(instance.demands):
            rows = len(instance.demands)
            raise InputError(
                f"there are {rows} demands but {len(column)} cells under {header!r}; both include the depot"
            )
    if not all(isinstance(count, Integral) and count >= 0 for count in instance.not_planned.values()):
        raise InputError("not_planned must give a number of rows for each status")
    if not all(isinstance(stop, Unplaced) for stop in instance.unplaced):
        raise InputError("unplaced must be a list of Unplaced(id, demand, details)")
    if ids := Counter(stop.id for stop in instance.unplaced):
        ids.update(filter(ids.__contains__, instance.ids_of(np.arange(len(instance.demands)))))
        if ids.total() > len(ids):
            raise InputError(f"the id {ids.most_common(1)[0][0]!r} is used more than once")


def _check_loads(instance: InstanceData) -> None:
    names, kinds = instance.load_kinds, max(len(instance.load_kinds), 1)
    if kinds > MAX_LOAD_KINDS:
        raise LimitError(f"{kinds} kinds of load is over the limit of {MAX_LOAD_KINDS}")
    if len(set(names)) < len(names):
        raise InputError("load_kinds names a kind of load twice")
    if (kinds > 1) != (instance.more_demands is not None):
        raise InputError("load_kinds must name every kind of load, and more_demands hold all but the first")
    for what, column, shape in (
        ("demand", instance.demands, ()),
        ("demand", instance.more_demands, (kinds - 1,)),
        ("pickup", instance.pickups, (kinds,)),
    ):
        if column is None:
            continue
        _check_values(instance, what, column, shape, 0)
        if (at_depots := column[: instance.depots]).any():
            raise InputError(f"the depot comes first and must have no {what}, but has {at_depots.max():g}")
        if (total := column.sum(axis=0).max()) >= units.MAX_UNITS:
            raise InputError(f"the {what}s add up to {total:g}; state them in a larger unit")
    for kind in instance.fleet.types if kinds > 1 else (kind for kind in instance.fleet.types if kind.capacities):
        vehicle = f"vehicle {kind.id}" if kind.id else "a vehicle"
        if missing := [name for name in names[1:] if name not in kind.capacities]:
            raise InputError(f"the stops have a demand of {missing[0]}, but {vehicle} has no capacity for it")
        if extra := [name for name in kind.capacities if name not in names[1:]]:
            raise InputError(f"{vehicle} has a capacity for {extra[0]}, which is not among the further kinds of load")


def _check_travel(instance: InstanceData) -> None:
    if instance.coordinates is None and instance.matrix is None:
        raise InputError("an instance needs coordinates or a distance matrix")
    if instance.coordinates is not None:
        _check_values(instance, "coordinate", instance.coordinates, (2,), -MAX_MAGNITUDE)
        if instance.geographic:
            _check_values(instance, "longitude", instance.coordinates[:, 0], (), -180, 360)
            _check_values(instance, "latitude", instance.coordinates[:, 1], (), -90, 90)
    if len(instance.profiles) > MAX_PROFILES:
        raise LimitError(f"{len(instance.profiles)} profiles is over the limit of {MAX_PROFILES}")
    known = {
        *(name for name, profile in PROFILE_CALLED.items() if profile == "car"),
        *(own.name for own in instance.profiles),
    }
    if instance.roads is None and (unknown := {kind.profile for kind in instance.fleet.types} - known):
        raise InputError(f"a vehicle has the profile {min(unknown)!r}, for which there is no matrix, and no roads")
    if instance.matrix is None:
        if instance.places is not None or instance.profiles:
            raise InputError("places and profiles need a matrix")
        return
    size = len(instance.demands)
    if instance.places is not None:
        size = len(np.atleast_1d(instance.matrix))
        check_customer_count(size - 1, matrix=True)
        if instance.places.dtype.kind not in "iu":
            raise InputError("places must be whole numbers: the matrix row of each stop")
        _check_values(instance, "place", instance.places, (), 0, size - 1)  # type: ignore[arg-type]
    for _, lengths, durations in (("", instance.matrix, instance.duration_matrix), *instance.profiles):
        _check_table(instance, "distance", lengths, size)
        if durations is not None:
            _check_table(instance, "duration", durations, size)


def _check_roads(instance: InstanceData) -> None:
    if not isinstance(instance.roads, Roads):
        raise InputError("roads must be a Roads: use Roads.from_map(path) or Roads.from_osrm(url)")
    if instance.matrix is not None:
        raise InputError("give roads or a matrix, not both")
    if not instance.geographic:
        raise InputError("roads need the stops' latitudes and longitudes, not x and y")
    if instance.clock and not instance.clock.in_seconds:
        raise InputError("on roads, times are in seconds, so the clock must be too")
    if len(vehicles := instance.fleet.on_roads) > MAX_PROFILES:
        raise LimitError(f"{len(vehicles)} profiles and sizes is over the limit of {MAX_PROFILES}; round the sizes up")
    for vehicle in vehicles:
        instance.roads.for_vehicle(vehicle)
    if instance.roads.osrm and not instance.roads.servers and len(vehicles) > 1:
        cause = "an OSRM server has one profile, and the fleet has several; give each as `osrm PROFILE=URL`"
        raise InputError.of([Fault(cause)])


def _check_table(instance: InstanceData, what: str, table: Floats, size: int) -> None:
    if table.shape != (size, size):
        rows = f"{size} demands" if instance.places is None else f"{size} places"
        raise InputError(f"with {rows}, the {what} array needs shape {(size, size)}, not {table.shape}")
    if table.max() > MAX_MAGNITUDE and (largest := table.max(where=table < np.inf, initial=0)) > MAX_MAGNITUDE:
        raise InputError(f"the matrix has a {what} of {largest:g}; it must be from 0 to {MAX_MAGNITUDE:g}")


def _check_windows(instance: InstanceData, windows: Floats) -> None:
    finite = np.where(windows == (-np.inf, np.inf), 0, windows)
    _check_values(instance, "window", finite, windows.shape[1:], -MAX_MAGNITUDE)
    if (backwards := (windows[:, :, 0] > windows[:, :, 1]).any(axis=1)).any():
        raise InputError(f"stop {instance.id_of(int(backwards.argmax()))} has a window that ends before it starts")
    if (split := (windows != windows[:, :1])[: instance.depots].any(axis=(1, 2))).any():
        raise InputError(f"depot {instance.id_of(int(split.argmax()))} has several windows; a depot may have one")


def _check_values(
    instance: InstanceData,
    what: str,
    values: Floats,
    row_shape: tuple[int, ...],
    low: float,
    high: float = MAX_MAGNITUDE,
) -> None:
    shape = (len(instance.demands), *row_shape)
    if values.shape != shape:
        raise InputError(f"with {shape[0]} demands, the {what} array needs shape {shape}, not {values.shape}")
    if not (values.min() >= low and values.max() <= high):
        where = tuple(np.argwhere(~((values >= low) & (values <= high)))[0])
        stop = instance.id_of(int(where[0]))
        raise InputError(f"stop {stop} has a {what} of {values[where]:g}; it must be from {low:g} to {high:g}")
