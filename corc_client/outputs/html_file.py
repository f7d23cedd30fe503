"""One page that works offline: the files under `page/`, Leaflet and the plan, all inlined."""

import html
import re
from importlib import resources
from string import Template
from typing import BinaryIO

from corc_client.outputs.page_data import page_data
from corc_client.outputs.style import title_of
from corc_client.outputs.text import to_json, utf8
from corc_core.jobs.plan import Plan

# They share one scope, in this order.
SCRIPTS = (
    *("dom", "clock", "columns", "plan", "raster", "view", "painter", "roads", "tiles", "map"),
    *("facts", "address", "lists", "unserved", "charts", "details", "search", "lanes", "timeline", "paper", "main"),
)


def write_html(plan: Plan, file: BinaryIO) -> None:
    page = Template(_asset("template.html")).substitute(
        title=html.escape(title_of(plan.instance)),
        leaflet_licence=_asset("leaflet/LICENSE"),
        leaflet_style=_asset("leaflet/leaflet.css"),
        # Developer tools would ask for the source map, which is not there.
        leaflet_script=re.sub(r"//# sourceMappingURL=\S+", "", _asset("leaflet/leaflet.js")),
        style=_asset("style.css") + _asset("paper.css"),
        script="\n".join(_asset(f"{name}.js") for name in SCRIPTS),
        # With no '<' in it, nothing in a user's text can end the element that holds the data.
        data=to_json(page_data(plan)).replace("<", "\\u003c"),
    )
    file.write(utf8(page))


def _asset(name: str) -> str:
    return resources.files("corc_client.outputs").joinpath(f"page/{name}").read_text(encoding="utf-8")
