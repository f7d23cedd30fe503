// The planning screen: the plan page's map, lists and timeline, redrawn after each change.

const UNPLANNED_COLOUR = "#64748b";
const TABS = { routes: "Routes", unserved: "Left out", running: "Run the day" };
// Without room beside the map, the details go under the lists.
const NARROW = matchMedia("(max-width: 1199px)");

const board = {
  tab: "routes",
  picked: {}, // by names, which outlast a new plan
  placing: null,

  /** `key` tells another day or job from a new plan for the same one. */
  show(key, page) {
    const isNew = key !== this.key;
    if (isNew) Object.assign(this, { key, tab: "routes", picked: {} });
    const wasEmpty = !this.plan?.routeCount;
    if (page !== this.page) this.setPlan(page, isNew);
    this.map.leaflet.invalidateSize({ pan: false });
    // The first routes bring the timeline, which takes room from the map.
    if (wasEmpty && this.plan.routeCount) this.map.fitPlan();
    byId("note").hidden = !this.placing;
    byId("map").classList.toggle("placing", Boolean(this.placing));
    if (this.placing) byId("note").replaceChildren(`Click where ${this.placing} is. `, button("link", () => this.startPlacing(null), "Cancel"));
    redraw(byId("actions"), ...this.actions());
    byId("totals").replaceChildren(...(app.day && !this.plan.routeCount ? [] : figures(this.facts())));
    byId("notices").replaceChildren(...this.notices());
    this.showList();
    this.pick(this.picked);
  },

  setPlan(page, isNew) {
    const view = app.day?.view;
    const plan = new Plan(page);
    if (view && !view.hasPlan && !plan.routeCount) {
      plan.style.unservedColour = UNPLANNED_COLOUR;
      plan.reasonTexts.fill("not planned yet");
    }
    // A vehicle keeps its colour when another's route goes.
    const colours = plan.style.routeColours;
    if (view) plan.colourOf = (route) => colours[(view.vehicles.indexOf(plan.vehicles[route]) + 1 || route + 1) % colours.length];
    const isOtherMap = isNew || plan.mercator !== this.plan.mercator || !plan.roads !== !this.plan.roads;
    Object.assign(this, { page, plan, search: new Search(plan) });
    byId("timeline").hidden = !(plan.days && plan.routeCount);
    if (!byId("timeline").hidden) {
      this.timeline ??= new Timeline(plan, (selection) => this.select(selection));
      this.timeline.setPlan(plan);
    }
    if (isOtherMap) this.makeMap();
    else this.map.setPlan(plan);
    this.details = new Selection(plan, (place) => this.select({ route: plan.routeOf(place), place }), () => this.pick({}));
    (NARROW.matches ? byId("board").querySelector("aside") : byId("atlas")).append(byId("details"));
  },

  makeMap() {
    if (this.map) cancelAnimationFrame(this.map.frame);
    this.map?.leaflet.remove();
    this.map = new PlanMap(this.plan, (selection) => this.placing || this.select(selection));
    this.map.leaflet.on("click", ({ latlng }) => {
      if (!this.placing) return;
      app.day.edit("place", { stop: this.placing, lat: latlng.lat, lon: latlng.wrap().lng });
      this.picked = { stop: this.placing };
      this.startPlacing(null);
    });
    Object.assign(byId("streets"), { checked: false, onchange: () => this.map.showStreets(byId("streets").checked, showTrouble) });
    byId("streets-option").hidden = !this.plan.mercator;
  },

  startPlacing(stop) {
    this.placing = stop;
    location.hash = app.day.address("plan");
    render();
  },

  select({ route, place }, reveal = false) {
    const { plan } = this;
    this.pick(place !== NONE && !plan.isHome(place) ? { stop: plan.idOf(place) } : { vehicle: plan.vehicles[route] });
    if (reveal) this.map.fitSelection();
  },

  pick(picked) {
    const { plan } = this;
    const place = picked.stop === undefined ? NONE : numbersFrom(0, plan.listedCount).findIndex((each) => plan.idOf(each) === picked.stop);
    const selection = { place, route: place === NONE ? plan.vehicles.indexOf(picked.vehicle) : plan.routeOf(place) };
    this.picked = picked;
    this.map.select(selection);
    this.details.show(selection);
    if (!byId("timeline").hidden) this.timeline.select(selection);
    byId("board").classList.toggle("chosen", !byId("details").hidden);
    for (const row of byId("listed").querySelectorAll("[data-vehicle]")) row.ariaCurrent = row.dataset.vehicle === plan.vehicles[selection.route];
  },

  /** The cost says how the last change moved it. */
  facts() {
    const before = app.day?.before?.page?.summary;
    const change = before?.vehicles_used && !app.day.view.search && !app.day.before.search ? this.plan.summary.cost - before.cost : 0;
    const difference = element("small", change > 0 ? "wrong" : "right", change ? ` ${change > 0 ? "+" : "−"}${amount(Math.abs(change))}` : "");
    const facts = factsOfPlan(this.plan).filter(([label]) => label !== "Search time");
    return facts.map(([label, value]) => [label, label === "Cost" ? make("span", "", { id: "cost" }, value, difference) : value]);
  },

  actions() {
    const { day } = app;
    if (!day) return [element("h1", "", this.page.title)];
    const { search, hasPlan, hasBegun, isStale, late } = day.view;
    if (search) {
      const bar = make("progress", "", search.time_limit && search.state === "running" ? { max: search.time_limit, value: search.seconds } : {});
      return [element("span", "", search.state === "waiting" ? "Waiting for the solver…" : "Improving…"), bar, plain("Stop now", () => day.stop())];
    }
    if (!hasPlan) return [primary(`Plan ${counted(this.plan.summary.customers, "stop")}`, () => day.edit("plan")), plain("Add an order", () => addOrder(day))];
    return [
      ...(isStale || hasBegun ? [Object.assign((isStale || Object.keys(late).length ? primary : plain)("Fit the changes in", () => day.edit("plan")), { title: "Changes the routes as little as is worth it" })] : []),
      Object.assign(plain("Replan all", () => day.edit("plan", { afresh: [] })), { title: "Keeps only what is locked or done" }),
      plain("Add an order", () => addOrder(day)),
    ];
  },

  notices() {
    const view = app.day?.view;
    if (!view) return calloutsOf(this.plan);
    const doubts = Object.keys(view.doubts).length;
    return [
      ...(view.searchError ? [callout("bad", faultText({ cause: `not replanned: ${view.searchError}` }))] : []),
      ...view.broken.map((fault) => callout("bad", faultText({ cause: fault }))),
      ...(doubts && !view.hasPlan ? [callout("warn", link("link", app.day.address("orders"), `Addresses to check: ${whole(doubts)}`))] : []),
      ...this.plan.remarks.map((remark) => callout("", remark)),
    ];
  },

  row(selection) {
    const { plan } = this;
    const reveal = () => this.select(selection, true);
    if (selection.place !== NONE) return app.day ? asStopRow(placeRow(plan, selection.place, reveal), plan, selection.place) : placeRow(plan, selection.place, reveal);
    const row = routeRow(plan, selection.route, reveal);
    row.dataset.vehicle = row.dataset.key = plan.vehicles[selection.route];
    row.classList.toggle("breaking", Boolean(app.day?.view.violations.some((each) => each.vehicle === row.dataset.vehicle)));
    return row;
  },

  showList() {
    const { plan, search } = this;
    const query = byId("search").value.trim();
    const counts = { routes: plan.routeCount, unserved: plan.listedCount - plan.firstUnserved, running: Object.keys(app.day?.view.changes ?? {}).length };
    const isUnplanned = app.day && !app.day.view.hasPlan && !plan.routeCount;
    const tabs = Object.entries(isUnplanned ? { unserved: "Orders" } : TABS).filter(([name]) => app.day || name !== "running");
    const open = isUnplanned ? "unserved" : this.tab;
    const tab = ([name, text]) => {
      const count = counts[name] ? [element("span", `count ${name === "routes" || isUnplanned ? "" : "alert"}`, whole(counts[name]))] : [];
      return make("button", "", { role: "tab", ariaSelected: name === open, onclick: () => ((this.tab = name), this.showList()) }, text, ...count);
    };
    byId("tabs").replaceChildren(...(query ? [] : tabs.map(tab)));
    const list = (items, selectionOf, empty) => new PagedList((item) => this.row(selectionOf(item)), empty).show(items).node;
    const scrolled = byId("listed").querySelector(".rows")?.scrollTop;
    const contents = {
      found: () => [list(search.find(query), (match) => search.selectionOf(match), "No stop or vehicle matches.")],
      routes: () => [list(numbersFrom(0, plan.routeCount), (route) => ({ route, place: NONE }), "There are no routes yet."), ...this.idleVehicles()],
      unserved: () => [...(isUnplanned ? [] : explanationOf(plan)), list(numbersFrom(plan.firstUnserved, plan.listedCount), (place) => ({ route: NONE, place }), "Every stop is served.")],
      running: () => [runningPanel(app.day)],
    };
    redraw(byId("listed"), ...contents[query ? "found" : open]());
    byId("listed").querySelector(".rows")?.scrollTo(0, scrolled);
  },

  idleVehicles() {
    const idle = app.day?.view.vehicles.filter((vehicle) => !this.plan.vehicles.includes(vehicle)).slice(0, 6) ?? [];
    const chips = idle.map((vehicle) => make("span", "chip", { title: "Drop a stop here" }, vehicle));
    chips.forEach((chip, index) => (chip.dataset.vehicle = idle[index]));
    return chips.length ? [element("div", "toolbar idle", "Not in use", ...chips)] : [];
  },

  onKey(event) {
    const { place } = this.map.selection;
    if (event.key === "Escape") return this.placing ? this.startPlacing(null) : this.pick({});
    if (!app.day || place === NONE || event.ctrlKey || event.metaKey) return;
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (step && event.altKey) shiftStop(this.plan, place, step);
    else if (event.key === "m") byId("details").querySelector("select")?.focus();
    else if (event.key === "l" && this.plan.routeOf(place) !== NONE) toggleLock([this.plan.idOf(place)]);
    else return;
    event.preventDefault();
  },
};
