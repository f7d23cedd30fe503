// The page's address holds what is picked, so that a reload, Back and a link all bring it up again.
// It goes by names, which outlast the making of a new plan.

const NOTHING = { route: NONE, place: NONE };

function addressOf(plan, { route, place }, order = "plan") {
  const fields = new URLSearchParams();
  if (route !== NONE) fields.set("route", plan.vehicles[route]);
  if (plan.isHome(place)) fields.set("home", place - plan.depots + 1);
  else if (place !== NONE) fields.set("stop", plan.idOf(place));
  if (order !== "plan") fields.set("order", order);
  return `#${fields}`;
}

/** What the plan does not have is left out. */
function readAddress(plan) {
  const fields = new URLSearchParams(location.hash.slice(1));
  const [id, home] = [fields.get("stop"), plan.depots + Number.parseInt(fields.get("home"), 10) - 1];
  let place = plan.isHome(home) ? home : NONE;
  if (id !== null) place = numbersFrom(0, plan.listedCount).findIndex((each) => plan.idOf(each) === id);
  const route = place === NONE ? plan.vehicles.indexOf(fields.get("route")) : plan.routeOf(place);
  return { selection: { route, place }, order: fields.get("order") ?? "plan" };
}
