"""How quickly the app and the HTTP API answer: python -m scripts.web"""

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from playwright.sync_api import Page

import corc
from scripts.web.running import Web, chromium

NEXT_FRAME = "await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));"
MOVE = f"""async (place) => {{
  const began = performance.now(), {{ plan }} = board, other = plan.firstStop + (place + 500) % 1500;
  const vehicle = plan.vehicles[plan.routeOf(other)];
  await app.day.edit("move", {{ stop: plan.idOf(place), vehicle, after: plan.idOf(other) }});
  {NEXT_FRAME} return performance.now() - began; }}"""
PAN = f"""async () => {{
  const began = performance.now(); board.map.leaflet.panBy([15, 5], {{ animate: false }});
  {NEXT_FRAME} return performance.now() - began; }}"""


def stops_table(count: int) -> str:
    random = np.random.default_rng(0)
    rows = [
        f"s{row},{45 + lat:.5f},{lon - 30:.5f},{1 + row % 5},{8 + row % 5}:00-{12 + row % 5}:00,3,Customer {row}"
        for row, (lat, lon) in enumerate(random.normal(0, 0.06, (count, 2)))
    ]
    return "\n".join(["id,lat,lon,demand,window,service_duration,name", "depot,45,-30,0,,,", *rows])


def milliseconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - began)


def moves(web: Web, page: Page) -> None:
    day = web.call("POST", "/app/days?name=day.csv", body=stops_table(2000).encode()).json()["id"]
    web.call("POST", f"/app/days/{day}/tables/fleet?name=fleet.csv&seen=1", body=b"id,count,capacity\nvan,70,120")
    for seen, edit in enumerate(({"kind": "options", "options": {"time_limit": 3}}, {"kind": "plan"}), 2):
        web.call("POST", f"/app/days/{day}/edits", json={"seen": seen, "edit": edit})
    page.goto(f"{web.url}/#/day/{day}/plan")
    page.wait_for_function("() => app.day?.view?.hasPlan")
    times = [page.evaluate(MOVE, place) for place in range(10, 1000, 33)]
    print(
        f"A move among 2,000 stops is drawn after {statistics.median(times):.0f} ms; the slowest, {max(times):.0f} ms."
    )


def large_plan(web: Web, page: Page) -> None:
    table = "\n".join(",".join(line.split(",")[:4]) for line in stops_table(100_000).split("\n"))
    fields = {"stops": ("large.csv", table), "capacity": "300", "time_limit": "10"}
    job = web.call("POST", "/v1/jobs", fields=fields).json()["id"]
    web.call("GET", f"/v1/jobs/{job}/events")
    page.goto(f"{web.url}/#/job/{job}")
    opening = milliseconds(lambda: page.wait_for_function("() => board.plan?.placeCount > 100000"))
    pans = [page.evaluate(PAN) for _ in range(30)]
    print(
        f"A plan of 100,000 stops opens in {opening / 1000:.1f} s, "
        f"and a step of panning takes {statistics.median(pans):.0f} ms."
    )


def overhead(web: Web) -> None:
    """Over reading the same problem in Python, and solving it on the same server."""
    places = (np.random.default_rng(0).normal(0, 0.05, (100, 2)) + np.array([-30, 45])).tolist()
    problem: Any = {
        "vehicles": [{"id": number, "start": [-30, 45], "end": [-30, 45], "capacity": [25]} for number in range(5)],
        "jobs": [{"id": number, "location": place, "delivery": [1]} for number, place in enumerate(places)],
    }
    server = next(each for each in psutil.Process().children(recursive=True) if "corc_server" in each.cmdline())
    port = next(each.laddr.port for each in server.net_connections() if each.status == "LISTEN")
    with corc.Client(f"127.0.0.1:{port}", token=web.token) as client:
        ways = (
            lambda: web.call("POST", "/", json=problem | {"options": {"l": 0.05}}).json()["routes"],
            lambda: corc.solve(corc.read_instance(problem, speed=30), connect=client, time_limit=0.05).routes,
        )
        by_http, by_grpc = np.median([list(map(milliseconds, ways)) for _ in range(30)], axis=0)
    print(f"A job of 100 stops takes {by_http:.0f} ms over HTTP and {by_grpc:.0f} ms over gRPC.")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Web(Path(folder), "--straight-lines") as web:
        overhead(web)
        with chromium() as browser:
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(web.link)
            moves(web, page)
            large_plan(web, page)


if __name__ == "__main__":
    main()
