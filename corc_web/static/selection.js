// The card of the picked route or stop, with what the dispatcher can do to it.

const MARK_SIGNS = { done: "✓ done", assumed: "assumed", arrived: "arrived", failed: "✗ failed", retry: "2nd try", locked: "locked" };
const MAX_LISTED_DELAYS = 3;

const getMark = (stop) => (Object.hasOwn(app.day.view.statuses, stop) ? app.day.view.statuses[stop] : null);

/** Makes a row something that can be dragged, and dropped on. */
function asStopRow(row, plan, place) {
  const stop = plan.idOf(place);
  const { late, locked, violations } = app.day.view;
  const mark = getMark(stop) ?? (locked.includes(stop) && "locked");
  const line = row.querySelector(".line");
  if (violations.some((each) => each.stop === stop)) row.classList.add("breaking");
  if (Object.hasOwn(late, stop)) line.querySelector(".name").after(element("span", "mark late", `${plan.clock.length(late[stop])} late`));
  if (mark) line.querySelector(".name").after(element("span", `mark ${mark}`, MARK_SIGNS[mark]));
  if (place >= plan.firstStop && place < plan.placeCount) line.prepend(make("span", "grip", { ariaHidden: "true" }, "⠿"));
  row.dataset.place = place;
  return row;
}

/** One place earlier or later on its route. */
function shiftStop(plan, place, step) {
  const route = plan.routeOf(place);
  if (route === NONE) return;
  const [[start, end], after] = [plan.range(route), step > 0 ? place + 1 : place - 2];
  if (after < start - 1 || after >= end) return;
  app.day.edit("move", { stop: plan.idOf(place), vehicle: plan.vehicles[route], after: after < start ? null : plan.idOf(after) });
}

function toggleLock(stops) {
  app.day.edit("lock", { stops, is_locked: !stops.every((stop) => app.day.view.locked.includes(stop)) });
}

function describeDelays(plan, delays) {
  const longest = delays.toSorted((a, b) => b.delay - a.delay).slice(0, MAX_LISTED_DELAYS);
  const rest = delays.length > longest.length ? ` and ${whole(delays.length - longest.length)} more` : "";
  return longest.map(({ stop, delay }) => `${stop} by ${plan.clock.length(delay)}`).join(", ") + rest || "nobody";
}

async function bestFit(plan, stop) {
  const places = await call(`${app.day.path}/suggestions?${new URLSearchParams({ stop })}`);
  const rows = places.map(({ vehicle, after, time, added_cost, faults, breaks, delays, reloads, suggestion_id }) => [
    vehicle,
    (after === null ? "first" : `after ${after}`) + (reloads ? ", with a reload" : ""),
    time === null ? "" : plan.clock.moment(time),
    breaks.length ? element("span", "wrong", faults.join("; ")) : `adds ${amount(added_cost)}`,
    describeDelays(plan, delays),
    breaks.length ? "" : make("button", "plain", { type: "button", onclick: () => (byId("dialog").close(), app.day.edit("accept", { stop, suggestion_id })) }, "Put it here"),
  ]);
  const none = places.some((place) => !place.breaks.length) ? [] : [callout("warn", "It fits nowhere without moving other stops. Replanning may find room.")];
  ask(`Best fit for ${stop}`, "", ...none, ...(rows.length ? [table(["Vehicle", "Where", "When", "Cost", "Delays", ""], rows)] : []));
}

function stopActions(plan, place) {
  const [{ day }, stop, route] = [app, plan.idOf(place), plan.routeOf(place)];
  const [hasRow, status] = [Object.hasOwn(day.tables.rowsOf, stop), getMark(stop)];
  if (day.view.search || plan.isHome(place)) return "";
  const mark = (text, name) => plain(text, () => day.edit("mark", { stops: [stop], mark: name }));
  const actions = [];
  if (day.view.hasPlan && (!status || status === "retry") && place >= plan.firstStop && place < plan.placeCount) {
    const others = day.view.vehicles.filter((vehicle) => vehicle !== plan.vehicles[route]);
    const choices = [["", "Move to…"], ...others.map((vehicle, index) => [index + 1, vehicle]), ...(route === NONE || day.view.hasBegun ? [] : [[0, "no vehicle"]])];
    const move = (index) => index && day.edit("move", { stop, vehicle: others[index - 1] ?? null, best: true });
    actions.push(make("span", "", { title: "M" }, choiceBox("Move to", choices, "", move)), plain("Best fit", () => bestFit(plan, stop)));
  }
  if (route !== NONE && !day.view.hasBegun) {
    actions.push(...[["Earlier", -1, "Alt+↑"], ["Later", 1, "Alt+↓"]].map(([text, step, title]) => Object.assign(plain(text, () => shiftStop(plan, place, step)), { title })));
  }
  if (route !== NONE && hasRow) actions.push(Object.assign(plain(day.view.locked.includes(stop) ? "Unlock" : "Lock", () => toggleLock([stop])), { title: "L" }));
  if (route !== NONE && day.view.hasBegun && status !== "done") actions.push(mark("Done", "done"), mark("Failed", "failed"));
  if (["done", "failed", "retry"].includes(status)) actions.push(mark(status === "done" ? "Not done yet" : "Did not fail", "unmarked"));
  if (plan.mercator && hasRow) actions.push(plain("Put on the map", () => board.startPlacing(stop)));
  if (place >= plan.firstStop && status !== "done") actions.push(mark("Cancel order", "cancelled"));
  return element("div", "buttons", ...actions);
}

function routeActions(plan, route) {
  const [{ day }, vehicle] = [app, plan.vehicles[route]];
  const stops = Array.from(numbersFrom(...plan.range(route)), (place) => plan.idOf(place)).filter((stop) => Object.hasOwn(day.tables.rowsOf, stop));
  const isLocked = stops.every((stop) => day.view.locked.includes(stop));
  const offRoad = async () => {
    const outcome = element("p", "", "Its stops go to the other vehicles, and any goods aboard are fetched from it.");
    if (await ask(`Take ${vehicle} off the road?`, "Take it off", outcome)) day.edit("off_road", { vehicle });
  };
  return element("div", "buttons about", plain(isLocked ? "Unlock route" : "Lock route", () => toggleLock(stops)), plain("Replan route", () => day.edit("plan", { afresh: [vehicle] })), plain("Off the road", offRoad));
}

/** A job's plan has no day, and can only be looked at. */
class Selection extends Details {
  fill(colour, title, _, ...contents) {
    super.fill(colour, title, [], ...contents);
  }

  showRoute(route) {
    super.showRoute(route);
    if (app.day && !app.day.view.search) this.node.querySelector(".figures").after(routeActions(this.plan, route));
  }

  showStop(route, place) {
    super.showStop(route, place);
    if (!app.day || place === NONE) return;
    this.stop.append(stopActions(this.plan, place));
    this.stop.scrollIntoView({ block: "nearest" });
  }

  showPlaceOffRoute(place) {
    super.showPlaceOffRoute(place);
    if (app.day) this.node.append(element("div", "about", stopActions(this.plan, place)));
  }

  stopRows(place) {
    const rows = super.stopRows(place);
    if (app.day) asStopRow(rows.querySelector(".row"), this.plan, place);
    return rows;
  }
}
