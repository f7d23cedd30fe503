// What there is to say of the plan, a route and a stop, for the screen and for paper alike.

/** Pairs of a label and a value, as are the other facts here. */
function factsOfPlan(plan) {
  const { summary, clock } = plan;
  const facts = {
    Stops: whole(summary.customers),
    Vehicles: whole(summary.vehicles_used),
    "Demand served": percent(100 - summary.missed_demand_percent),
    Distance: plan.distanceText(summary.distance),
    Cost: amount(summary.cost),
  };
  if (clock) facts.Duration = clock.length(summary.duration);
  if (summary.missed_prizes) facts["Missed prizes"] = amount(summary.missed_prizes);
  if (plan.notPlanned) facts["Not planned"] = plan.notPlanned;
  if (summary.seconds) facts["Search time"] = `${tenths(summary.seconds)} s`;
  return Object.entries(facts);
}

function factsOfRoute(plan, route) {
  const { clock, days } = plan;
  const [start, end] = plan.range(route);
  const facts = [
    ...plan.kinds.map((_, kind) => [`Peak ${plan.kindName(kind)}`, plan.loadText(route, kind)]),
    ["Stops", whole(end - start)],
    ["Distance", plan.distanceText(plan.distances[route])],
    ["Cost", amount(plan.costs[route])],
  ];
  for (const [label, places, times, open] of [
    ["Start", plan.origins, days?.departure, "first stop"],
    ["End", plan.destinations, days?.finish, "last stop"],
  ]) {
    const time = days && !clock.elapsed ? clock.moment(times[route], plan.dates?.[route] ? plan.dayOf(route) : 0) : "";
    const where = places[route] === NONE ? open : plan.labelOf(places[route]);
    const words = [time, plan.hasOneBase ? "" : time ? `at ${where}` : where].filter(Boolean);
    if (words.length) facts.push([label, words.join("\n")]);
  }
  if (days) facts.push(["Duration", clock.length(days.finish[route] - days.departure[route])]);
  if (days && !clock.elapsed) facts.push(["Waiting", clock.length(days.waiting[route])]);
  return facts;
}

/** The vehicle's own columns, but for the one that names its driver. */
function columnsBesideDriver(plan, route) {
  return plan.columnsOfRoute(route).filter(([, text]) => text !== plan.drivers?.[route]);
}

/** Its day, unless its name has that, and its driver. */
function subtitleOf(plan, route) {
  const date = plan.dates?.[route] ?? "";
  const day = /^\d/.test(date) ? dateText(Date.parse(date), { weekday: "short", year: "numeric" }) : date;
  return [plan.vehicles[route].endsWith(`(${day})`) ? "" : day, plan.drivers?.[route]].filter(Boolean).join(" · ");
}

/** The id where a name has taken its place, and the address. */
function whereaboutsOf(plan, place) {
  const id = plan.labelOf(place) === plan.idOf(place) ? "" : plan.idOf(place);
  return [id, plan.columns.inRole("address", place)].filter(Boolean).join(" · ");
}

/** The planner's own columns but for the name, as paragraphs. */
function columnLines(plan, place) {
  const { columns } = plan;
  const lines = [whereaboutsOf(plan, place), columns.inRole("phone", place), columns.inRole("notes", place)];
  return [...lines, ...columns.othersOf(place).map((pair) => pair.join(": "))].filter(Boolean).map((line) => element("p", "own", line));
}

/** The breaks and reloads on the way to a stop, and those after a route's last, each as a title and its times. */
function pausesAround(plan, place) {
  const { days, clock } = plan;
  const route = plan.routeOf(place);
  const depot = plan.loadedAt.get(place) ?? plan.origins[route];
  const reload = () => (plan.hasOneBase && depot === plan.origins[route] ? "Reload" : `Reload at ${plan.labelOf(depot)}`);
  if (!days) return { before: plan.follows(place) ? [] : [[reload(), ""]], after: [] };
  const [[start, end], [firstCall, endCall], own] = [plan.range(route), days.range(route), days.callAt[place]];
  const between = (from, to) =>
    Array.from(numbersFrom(from, to), (call) => [
      days.kinds[call] === BREAK ? "Break" : reload(),
      clock.span(days.starts[call], days.departures[call], plan.dayOf(route)),
    ]);
  return {
    before: between(place === start ? firstCall : days.callAt[place - 1] + 1, own),
    after: place === end - 1 ? between(own + 1, endCall) : [],
  };
}

function calloutsOf({ warnings, remarks }) {
  return [
    ...warnings.map((warning) => element("p", "callout warning", warning)),
    ...remarks.map((remark) => element("p", "callout remark", remark)),
  ];
}
