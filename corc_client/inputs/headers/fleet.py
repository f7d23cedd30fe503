"""The roles of a table of vehicles."""

from corc_client.inputs.headers.vocabulary import DEFINITIONS, Role, Vocabulary

_ROLES = [Role(name, **fields) for name, fields in DEFINITIONS["fleet"].items()]
FLEET_COLUMNS = Vocabulary("fleet", _ROLES, **DEFINITIONS["tables"]["fleet"])
