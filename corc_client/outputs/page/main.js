// Ties the map, the timeline, the lists, the details and the page's address to one selection.

// As in style.css. Without room beside the map, the details take the place of the lists.
const COMPACT = matchMedia("screen and (max-width: 1199px), screen and (pointer: coarse)");
const SMALL = matchMedia("(max-width: 700px), (max-height: 520px)");

const plan = new Plan(JSON.parse(byId("plan").textContent));
const search = new Search(plan);
// Before the map, which fills the room that the timeline leaves.
const timeline = plan.days && plan.routeCount ? new Timeline(plan, pickOnTimeline) : null;
if (plan.clock?.elapsed || SMALL.matches) timeline?.fold();
setUpSummary();
const planMap = new PlanMap(plan, select);
const details = new Details(plan, visitStop, () => select(NOTHING));
const routeList = new PagedList((route) => rowFor({ route, place: NONE }), "This plan has no routes.");
const unservedList = new PagedList((place) => rowFor({ route: NONE, place }), "Every stop is served.");
const resultList = new PagedList((match) => rowFor(search.selectionOf(match)), "No stop or vehicle matches.");
// Where the keyboard's focus was before it went into the details.
let opener = null;

function select(selection) {
  show(selection);
  const address = addressOf(plan, selection, byId("order").value);
  if (address !== (location.hash || "#")) history.pushState(null, "", address);
}

function show(selection) {
  const [focused, before] = [document.activeElement, planMap.selection];
  if (!details.node.contains(focused)) opener = focused;
  planMap.select(selection);
  document.body.classList.toggle("picked", selection.route !== NONE || selection.place !== NONE);
  details.show(selection);
  timeline?.select(selection);
  if (!isShown(focused)) refocus(before);
  markInLists();
}

/** For when what had the focus has gone: it moves into the details, or back to where those were opened. */
function refocus({ route, place }) {
  const rows = [routeList.rowOf(route), unservedList.rowOf(place)];
  const candidates = [details.node, opener !== document.body && opener, ...rows, byId("map")];
  candidates.find(isShown).focus({ preventScroll: !details.node.hidden });
}

/** Called again whenever a list appears, since a hidden one cannot scroll. */
function markInLists() {
  routeList.mark(planMap.selection.route);
  unservedList.mark(planMap.selection.place);
}

/** Selects, and moves the map there. */
function reveal(selection) {
  select(selection);
  planMap.fitSelection();
}

function visitStop(place) {
  const selection = { route: plan.routeOf(place), place };
  (planMap.view().shows(place) ? select : reveal)(selection);
}

function pickOnTimeline(selection) {
  if (selection.route === NONE) select(NOTHING);
  else if (selection.route === planMap.selection.route && selection.place !== NONE) visitStop(selection.place);
  else reveal(selection);
}

function rowFor(selection) {
  const onClick = () => reveal(selection);
  return selection.place === NONE ? routeRow(plan, selection.route, onClick) : placeRow(plan, selection.place, onClick);
}

function showNote(text) {
  Object.assign(byId("note"), { textContent: text, hidden: !text });
}

function showRoutes() {
  const routes = orderedRoutes(plan, byId("order").value);
  timeline?.show(routes);
  routeList.show(routes);
}

function followAddress() {
  const [{ selection, order }, box] = [readAddress(plan), byId("order")];
  const known = [...box.options].some((option) => option.value === order) ? order : "plan";
  if (box.value !== known || !routeList.items) {
    box.value = known;
    showRoutes();
  }
  show(selection);
  planMap.fitSelection();
}

function setUpSummary() {
  const { summary, complete } = plan;
  byId("status").className = complete ? "full" : "partial";
  const missing = `${whole(summary.unserved)} ${complete ? "optional left out" : "unserved"}`;
  byId("status").textContent = summary.unserved ? missing : "All served";
  byId("totals").after(...calloutsOf(plan));
  byId("totals").append(...figures(factsOfPlan(plan)));
}

function setUpTabs() {
  const tabs = [...document.querySelectorAll("[role=tab]")];
  const open = (chosen) => {
    for (const tab of tabs) {
      tab.setAttribute("aria-selected", tab === chosen);
      byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
    }
    markInLists();
  };
  for (const tab of tabs) tab.addEventListener("click", () => open(tab));
  if (!plan.days || plan.clock.elapsed) for (const option of document.querySelectorAll("#order .timed")) option.remove();
  byId("order").addEventListener("change", () => {
    showRoutes();
    history.replaceState(null, "", addressOf(plan, planMap.selection, byId("order").value));
  });
  byId("routes").append(routeList.node);
  setUpUnserved(plan, unservedList);
  byId("progress").append(...progressOf(plan));
}

function setUpSearch() {
  const input = byId("search");
  byId("results").append(resultList.show([]).node);
  input.addEventListener("input", () => {
    const query = input.value.trim();
    if (COMPACT.matches) select(NOTHING);
    byId("results").hidden = !query;
    byId("browser").hidden = Boolean(query);
    const { length } = resultList.show(query ? search.find(query) : []).items;
    byId("matches").textContent = length ? `${whole(length)} ${length === 1 ? "match" : "matches"}` : "";
    markInLists();
  });
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && resultList.items.length) reveal(search.selectionOf(resultList.items[0]));
  });
}

function setUpMapOptions() {
  const [depotLegs, streets] = [byId("depot-legs"), byId("streets")];
  byId("fit").addEventListener("click", () => planMap.fitPlan());
  depotLegs.checked = planMap.depotLegs;
  depotLegs.addEventListener("change", () => planMap.showDepotLegs(depotLegs.checked));
  byId("streets-option").hidden = !plan.mercator;
  streets.addEventListener("change", () => {
    showNote((streets.checked && REFERRER_ADVICE) || plan.note);
    planMap.showStreets(streets.checked, showNote);
  });
  showNote(plan.note);
}

function setUpWindow() {
  const placeDetails = () => (COMPACT.matches ? document.querySelector("aside") : byId("atlas")).append(details.node);
  const toPaper = () => fillPaper(plan, planMap.selection, planMap.depotLegs);
  COMPACT.addEventListener("change", placeDetails);
  placeDetails();
  addEventListener("beforeprint", toPaper);
  // Some browsers print without that event.
  matchMedia("print").addEventListener("change", ({ matches }) => matches && toPaper());
  addEventListener("popstate", followAddress);
  document.addEventListener("keydown", (event) => event.key === "Escape" && select(NOTHING));
}

setUpTabs();
setUpSearch();
setUpMapOptions();
setUpWindow();
followAddress();
