// What is printed: the picked route with every stop, or else the whole plan in outline.

const PAPER_MAP = { width: 700, height: 340, margin: 26 };
// Of the outline's lists. A route is always printed whole.
const MAX_PRINTED_ROWS = 2000;

function fillPaper(plan, { route }, depotLegs) {
  const [heading, ...rest] = route === NONE ? planOnPaper(plan, depotLegs) : routeOnPaper(plan, route);
  byId("paper").replaceChildren(heading, ...calloutsOf(plan), ...rest);
}

function routeOnPaper(plan, route) {
  const { clock, days } = plan;
  const [start, end] = plan.range(route);
  const title = [plan.nameOf(route), subtitleOf(plan, route)].filter(Boolean).join(" · ");
  const places = Array.from(numbersFrom(start, end));
  const needs = places.map((place) => plan.needsOf(place));
  const hasWindows = needs.some((need) => need.Window);
  const cells = (rank, time, what, window, load) => [rank, ...(days ? [time] : []), what, ...(hasWindows ? [window] : []), load];
  const pause = ([name, times]) => tableRow("td", cells("", times, name, "", ""), "pause");
  const rows = places.flatMap((place, index) => {
    const { before, after } = pausesAround(plan, place);
    const [call, { Window = "", Skills }] = [days?.callAt[place], needs[index]];
    const late = days?.lateness?.[call] ? `\n${clock.length(days.lateness[call])} late` : "";
    const time = days && clock.span(days.starts[call], days.departures[call], plan.dayOf(route)) + late;
    const what = element("div", "", element("b", "", plan.labelOf(place)), ...columnLines(plan, place));
    if (Skills) what.append(element("p", "own", `Skills: ${Skills}`));
    if (!plan.columns.inRole("address", place)) what.append(element("p", "aside", plan.locationOf(place)));
    const row = tableRow("td", cells(whole(index + 1), time, what, Window, plan.cargoText(place)));
    return [...before.map(pause), row, ...after.map(pause)];
  });
  const ends = plan.depotLegs(route).flat().map((place) => plan.boxOf(place, place + 1));
  return [
    element("div", "", element("p", "aside", document.title), element("h2", "", title)),
    element("dl", "figures", ...figures([...factsOfRoute(plan, route), ...columnsBesideDriver(plan, route)])),
    mapOnPaper(plan, [plan.boxes[route], ...(plan.style.depotLegs ? ends : [])], route, false),
    table(plan.nameOf(route), cells("No.", "Time", "Stop", "Window", "Load"), rows),
  ];
}

function planOnPaper(plan, depotLegs) {
  const { clock, days } = plan;
  const capped = (title, headers, items, cellsOf) => {
    const rows = Array.from(items.slice(0, MAX_PRINTED_ROWS), (item) => tableRow("td", cellsOf(item)));
    const caption = items.length > rows.length ? `${title}: the first ${whole(rows.length)} of ${whole(items.length)}` : title;
    return rows.length ? [table(caption, headers, rows)] : [];
  };
  const routeCells = (route) => [
    [plan.nameOf(route), subtitleOf(plan, route)].filter(Boolean).join(" · "),
    whole(plan.starts[route + 1] - plan.starts[route]),
    plan.distanceText(plan.distances[route]),
    plan.peakText(route),
    ...(days ? [clock.stretch(days.departure[route], days.finish[route], plan.dates?.[route] ? plan.dayOf(route) : 0)] : []),
  ];
  const unservedCells = (place) => [
    element("div", "", element("b", "", plan.labelOf(place)), ...secondLine(whereaboutsOf(plan, place))),
    plan.cargoText(place),
    plan.reasonOf(place),
  ];
  return [
    element("h2", "", document.title),
    element("dl", "figures", ...figures(factsOfPlan(plan))),
    mapOnPaper(plan, [plan.boxOf(0, plan.placeCount)], NONE, depotLegs),
    ...capped("Routes", ["Vehicle", "Stops", "Distance", "Load", ...(days ? ["Time"] : [])], numbersFrom(0, plan.routeCount), routeCells),
    element("p", "own why", plan.summary.explanation?.text ?? ""),
    ...capped("Unserved", ["Stop", "Load", "Reason"], unservedByReason(plan).flatMap(([, places]) => places), unservedCells),
  ];
}

/** The title is part of the head, which every page repeats. */
function table(title, headers, rows) {
  const caption = Object.assign(element("th", "caption", title), { colSpan: headers.length });
  const body = element("tbody");
  for (const row of rows) body.append(row);
  return element("table", "", element("thead", "", element("tr", "", caption), tableRow("th", headers)), body);
}

function tableRow(tag, cells, className = "") {
  return element("tr", className, ...cells.map((cell) => element(tag, "", cell)));
}

/** A route is drawn alone, with its stops numbered as in the table. */
function mapOnPaper(plan, boxes, route, depotLegs) {
  const { width, height, margin } = PAPER_MAP;
  const [left, right] = extent(boxes.flatMap((box) => [box.left, box.right]));
  const [top, bottom] = extent(boxes.flatMap((box) => [box.top, box.bottom]));
  const scale = Math.min((width - 2 * margin) / (right - left), (height - 2 * margin) / (bottom - top), 2 ** 18);
  const view = new View(plan, scale, ((left + right) * scale - width) / 2, ((top + bottom) * scale - height) / 2, width, height);
  const painter = new (plan.roads ? RoadPainter : Painter)(plan, element("canvas"), { forPaper: true });
  painter.paint(view, { route, place: NONE }, depotLegs);
  const note = plan.roads ? "Roads © OpenStreetMap contributors" : plan.note;
  return element("figure", "", painter.canvas, element("figcaption", "aside", note));
}
