"""Which VRPLIB keywords are understood, which the user goes on without, and the refusal of all others."""

import re

from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.vrplib.blocks import Block
from corc_client.inputs.vrplib.sections import Blocks

_PLAIN = """
    NAME COMMENT TYPE DIMENSION CAPACITY VEHICLES SALESMEN SCALE ROUNDING EOF BEST_KNOWN OPTIMUM OPTIMAL_VALUE
    EDGE_WEIGHT_TYPE EDGE_WEIGHT_FORMAT EDGE_WEIGHT_UNIT_OF_MEASUREMENT NODE_COORD_TYPE DISPLAY_DATA_TYPE
    NODE_COORD_SECTION DISPLAY_DATA_SECTION EDGE_WEIGHT_SECTION DEMAND_SECTION LINEHAUL_SECTION DEPOT_SECTION
    CAPACITY_SECTION VEHICLES_DEPOT_SECTION UNSERVED_PENALTY
"""


def _in_both_forms(rules: dict[str, str]) -> dict[str, str]:
    return {keyword + form: rule for keyword, rule in rules.items() for form in ("", "_SECTION")}


# Each keyword's rule, as `ignore` names it. `ignore_constraints` drops the second group only.
_BASIC_RULES = {"DISTANCE": "max_distance"} | _in_both_forms(
    {
        "SERVICE_TIME": "service",
        "VEHICLES_MAX_DISTANCE": "max_distance",
        "VEHICLES_FIXED_COST": "costs",
        "VEHICLES_UNIT_DISTANCE_COST": "costs",
    }
)
_FURTHER_RULES = {
    "TIME_WINDOW_SECTION": "windows",
    "PRIZE_SECTION": "prizes",
    "BACKHAUL_SECTION": "pickups",
    "VEHICLES_ALLOWED_CLIENTS_SECTION": "skills",
    "VEHICLES_RELOAD_DEPOT_SECTION": "trips",
} | _in_both_forms(
    {"RELEASE_TIME": "release", "VEHICLES_MAX_DURATION": "max_duration", "VEHICLES_MAX_RELOADS": "trips"}
)
_UNDERSTOOD = {*_PLAIN.split(), *_BASIC_RULES, *_FURTHER_RULES}

# Asymmetric, distance-limited, capacitated, mixed, multi-depot, multi-trip, prize-collecting, open, site-dependent;
# then simultaneous pickups or mixed backhauls, windows and release times.
_MODELLED_TYPE = re.compile(r"((A|D|C|HF?|FSM|MD|MT|PC|O|SD){0,6}VRP(SPD|MB)?(TW)?R?|A?TSP)?")
_OPEN_TYPE = re.compile(r"[A-Z]*O[A-Z]*VRP.*")
_PROMISED_BY_TYPE = {
    "TW": "TIME_WINDOW_SECTION",
    "MT": "VEHICLES_RELOAD_DEPOT_SECTION",
    "PCV": "PRIZE_SECTION",
    "SDV": "VEHICLES_ALLOWED_CLIENTS_SECTION",
    "SPD": "BACKHAUL_SECTION",
    "MB": "BACKHAUL_SECTION",
}
_MEANING_IN_KEYWORD = {
    "PICKUP": "pickups tied to deliveries",
    "GROUP": "groups of alternative stops",
    "FIXED_EDGES": "fixed edges",
    "DEMAND_DIMENSION": "several kinds of load in VRPLIB",
}
_MEANING_IN_TYPE = {
    "PDP": "pickups tied to deliveries",
    "VRPB": "backhauls that must follow all deliveries",
    "TSP": "travelling salesman problems",
}


def modelled(source: Source, blocks: Blocks) -> Blocks:
    """The blocks to plan with. Any other is refused, or dropped with a warning if the user says so."""
    kept, unmodelled = {}, list[tuple[Block, str]]()
    for keyword, block in blocks.items():
        if what := _unmodelled(source, block, blocks):
            unmodelled.append((block, what))
        elif not _is_dropped(source, block):
            kept[keyword] = block
    refused = [(block, what) for block, what in unmodelled if not source.options.ignored.covers(block.keyword)]
    if len(refused) > 1 and not source.options.ignore_constraints:
        source.unmodelled(", ".join(what for _, what in refused[:6]), refused[0][0].line)
    for block, what in unmodelled:
        source.unmodelled(what, block.line, block.keyword)
    if "DEMAND_SECTION" in kept and "LINEHAUL_SECTION" in kept:
        raise source.error("give DEMAND_SECTION or LINEHAUL_SECTION, not both", kept["LINEHAUL_SECTION"].line)
    return kept


def has_open_routes(blocks: Blocks) -> bool:
    """Whether the TYPE is OVRP or one of its relatives."""
    return "TYPE" in blocks and bool(_OPEN_TYPE.fullmatch(_type_of(blocks["TYPE"])))


def _is_dropped(source: Source, block: Block) -> bool:
    keyword = block.keyword
    if keyword == "TYPE" and has_open_routes({keyword: block}):
        return source.goes_without("open routes", keyword, block.line)
    if keyword in _BASIC_RULES and source.options.ignored.covers(keyword, rule=_BASIC_RULES[keyword]):
        return source.goes_without(_BASIC_RULES[keyword], keyword, block.line)
    return keyword in _FURTHER_RULES and source.goes_without(_FURTHER_RULES[keyword], keyword, block.line)


def _unmodelled(source: Source, block: Block, blocks: Blocks) -> str:
    keyword = block.keyword
    if keyword == "TYPE":
        kind = _type_of(block)
        if not _MODELLED_TYPE.fullmatch(kind):
            return f"{_meaning(kind, _MEANING_IN_TYPE) or 'this problem'} (TYPE {shown(kind)})"
        absent = [section for part, section in _PROMISED_BY_TYPE.items() if part in kind and section not in blocks]
        return f"TYPE {shown(kind)} without a {absent[0]}" if absent else ""
    if keyword in _UNDERSTOOD or (keyword == "DEMAND_DIMENSION" and block.word == "1"):
        return ""
    if block.end == len(block.data) and any(known.startswith(keyword) for known in _UNDERSTOOD) and not block.text:
        raise source.error(f"the file is cut off at {keyword}", block.line)
    meaning = _meaning(keyword, _MEANING_IN_KEYWORD)
    return f"{meaning} ({keyword[:60]})" if meaning else f"the unknown keyword {shown(keyword)}"


def _type_of(block: Block) -> str:
    return block.word.partition(" ")[0]


def _meaning(word: str, meanings: dict[str, str]) -> str:
    return next((meaning for part, meaning in meanings.items() if part in word), "")
