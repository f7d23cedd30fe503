"""The roles of the tables of stops and of depots."""

from dataclasses import replace

from corc_client.inputs.headers.vocabulary import DEFINITIONS, Role, Vocabulary

POSITIONS = ("lat", "lon", "x", "y", "lat_lon")
OF_EACH_END = (*POSITIONS, "window_start", "window_end", "window", "service_duration")
ADDRESS_PARTS = ("address", "street", "house_number", "postcode", "city")
LABELS = ("name", *ADDRESS_PARTS, "phone", "notes")


def _derive_pickup_role(role: Role) -> Role:
    """The same role at the pickup's end of a shipment: each pattern also requires a word for that end."""
    end = "pickup origin" + " from" * (role.name in (*POSITIONS, *ADDRESS_PARTS))
    names, patterns = (
        [text.replace("?", f"+ {end} ?") if "?" in text else f"{text} + {end}" for text in texts]
        for texts in (role.names, role.patterns or ())
    )
    patterns += ["= origin"] * (role.name == "name")
    return replace(role, name=f"pickup_{role.name}", names=names, patterns=patterns, rule="")


_ROLES = {name: Role(name, **fields) for name, fields in DEFINITIONS["stops"].items()}
_PICKUP_ROLES = [_derive_pickup_role(_ROLES[name]) for name in (*OF_EACH_END, *LABELS)]
_DEPOT_ROLES = [Role(name, **fields) if fields else _ROLES[name] for name, fields in DEFINITIONS["depots"].items()]

STOP_COLUMNS = Vocabulary("stops", [*_ROLES.values(), *_PICKUP_ROLES], **DEFINITIONS["tables"]["stops"])
DEPOT_COLUMNS = Vocabulary(
    "depots", [*_DEPOT_ROLES, *map(_ROLES.__getitem__, LABELS)], **DEFINITIONS["tables"]["depots"]
)
