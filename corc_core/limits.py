"""Stated limits on the size of an instance. Checked before anything of that size is allocated."""

from corc_core.errors import LimitError

MAX_CUSTOMERS = 5_000_000
MAX_MATRIX_CUSTOMERS = 15_000
MAX_VEHICLES = 5_000_000
MAX_VEHICLE_TYPES = 100_000
MAX_PARTITIONS = 10_000
MAX_ID_LENGTH = 1_000
MAX_DETAIL_COLUMNS = 1_000
MAX_DETAIL_LENGTH = 131_072  # bytes in one cell, which is more than a spreadsheet holds
MAX_LOAD_KINDS = 8
MAX_WINDOWS = 32  # of one stop
MAX_BREAKS = 16  # of one vehicle
MAX_RELOAD_DEPOTS = 8  # of one vehicle
MAX_PROFILES = 16
MAX_EVENT_BATCH = 10_000
MAX_PRIORITY = 100
# Distinct sets of skills among the vehicles, times those among the stops.
MAX_SKILL_PAIRS = 20_000_000
# Coordinates, distances and costs up to here keep every sum far from overflow.
MAX_MAGNITUDE = 1e15


def check_customer_count(customers: int, *, matrix: bool = False) -> None:
    limit = MAX_MATRIX_CUSTOMERS if matrix else MAX_CUSTOMERS
    if customers > limit:
        where = " with a distance matrix" if matrix else ""
        raise LimitError(f"{customers:,} customers is over the limit of {limit:,}{where}")
