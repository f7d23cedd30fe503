// The card that describes the picked route or place.

const STOPS_PER_PAGE = 500;
const MAX_LISTED_ALONGSIDE = 200;

class Details {
  constructor(plan, onPickPlace, onClose) {
    Object.assign(this, { plan, onPickPlace, onClose, node: byId("details"), route: NONE });
    this.node.classList.toggle("timed", Boolean(plan.days));
    this.stop = Object.assign(element("div"), { id: "stop" });
    this.stops = new PagedList((place) => this.stopRows(place), "", STOPS_PER_PAGE);
  }

  show({ route, place }) {
    this.node.hidden = route === NONE && place === NONE;
    if (route !== NONE) {
      if (route !== this.route) this.showRoute(route);
      this.showStop(route, place);
    } else if (place !== NONE) {
      this.showPlaceOffRoute(place);
    }
    this.route = route;
  }

  fill(colour, title, actions, ...contents) {
    const close = button("close", this.onClose, "×");
    close.setAttribute("aria-label", "Close");
    this.node.replaceChildren(element("div", "line heading", swatch(colour), element("h2", "", title), ...actions, close), ...contents);
    this.node.scrollTop = 0;
  }

  showRoute(route) {
    const { plan } = this;
    const link = element("a", "action", "Link");
    link.href = addressOf(plan, { route, place: NONE });
    link.addEventListener("click", (event) => {
      if (!navigator.clipboard) return;
      event.preventDefault();
      navigator.clipboard.writeText(link.href).then(() => (link.textContent = "Copied"), () => location.assign(link.href));
    });
    const about = [subtitleOf(plan, route), ...columnsBesideDriver(plan, route).map((pair) => pair.join(": "))].filter(Boolean);
    this.fill(
      plan.colourOf(route),
      plan.nameOf(route),
      [link, button("action", () => print(), "Print")],
      element("div", "about", ...about.map((line) => element("p", "own", line))),
      element("dl", "figures", ...figures(factsOfRoute(plan, route))),
      this.stops.show(numbersFrom(...plan.range(route))).node,
    );
  }

  /** It opens under its own row. */
  showStop(route, place) {
    const { plan } = this;
    this.stop.remove();
    const row = this.stops.mark(place);
    if (!row) return;
    const rank = whole(place - plan.starts[route] + 1);
    const lines = [
      `Stop ${rank}, after ${plan.distanceText(plan.distancesSoFar[place])}`,
      plan.days && callText(plan, plan.days.callAt[place], plan.dayOf(route)),
      ...Object.entries(plan.needsOf(place)).map((need) => need.join(" ")),
      plan.days && plan.cargoText(place),
      plan.locationOf(place),
    ];
    this.stop.replaceChildren(
      element("h3", "", plan.labelOf(place)),
      ...columnLines(plan, place),
      ...lines.filter(Boolean).map((line) => element("p", "aside", line)),
      ...this.alongside(place),
    );
    row.after(this.stop);
    for (const node of [this.stop, row]) node.scrollIntoView({ block: "nearest" });
  }

  showPlaceOffRoute(place) {
    const { plan } = this;
    const unserved = place >= plan.firstUnserved;
    const facts = unserved ? this.factsOfUnserved(place) : this.factsOfTerminal(place);
    if (plan.locationOf(place)) facts.Location = plan.locationOf(place);
    this.fill(
      unserved ? plan.style.unservedColour : plan.style.ink,
      plan.labelOf(place),
      [],
      ...(unserved ? [element("p", "callout", `Unserved: ${plan.reasonOf(place)}`)] : []),
      element("div", "about", ...columnLines(plan, place)),
      element("dl", "figures", ...figures(Object.entries(facts))),
      element("div", "about", ...this.alongside(place)),
    );
  }

  factsOfUnserved(place) {
    const { plan } = this;
    const simple = plan.kinds.length === 1 && !plan.pickups;
    const facts = { Demand: simple ? exact(plan.demandOf(place, 0)) : plan.cargoText(place), ...plan.needsOf(place) };
    const earliest = plan.days?.earliestArrivals[place - plan.firstUnserved];
    return Number.isFinite(earliest) ? { ...facts, "Earliest arrival": plan.clock.moment(earliest) } : facts;
  }

  factsOfTerminal(place) {
    const { plan } = this;
    const routes = plan.origins.filter((origin, route) => origin === place || plan.destinations[route] === place);
    const hours = !plan.isHome(place) && plan.needsOf(place).Window;
    return { [plan.kindOfTerminal(place)]: counted(routes.length, "route"), ...(hours ? { Open: hours } : {}) };
  }

  /** The others at the same position, which the map draws as one. */
  alongside(place) {
    const { plan } = this;
    const others = plan.placesAt(place).filter((other) => other !== place);
    if (!others.length) return [];
    const links = others.slice(0, MAX_LISTED_ALONGSIDE).map((other) =>
      button("action alongside", () => this.onPickPlace(other), `${plan.labelOf(other)} (${plan.standingOf(other)})`),
    );
    const rest = others.length > links.length ? [element("p", "aside", `and ${whole(others.length - links.length)} more`)] : [];
    return [element("p", "also", `${whole(others.length)} more at this position`), ...links, ...rest];
  }

  stopRows(place) {
    const { plan } = this;
    const route = plan.routeOf(place);
    const rank = element("span", "aside rank", whole(place - plan.starts[route] + 1));
    const fact = plan.days ? plan.clock.moment(plan.days.startAt(place), plan.dayOf(route)) : plan.cargoText(place);
    const line = element("span", "line", rank, element("span", "name", plan.labelOf(place)), element("span", "aside cargo", fact));
    const row = button("row", () => this.onPickPlace(place), line, ...secondLine(whereaboutsOf(plan, place)));
    const { before, after } = pausesAround(plan, place);
    const pause = ([title, times]) => element("p", "line pause", element("span", "", title), element("span", "aside", times));
    return element("div", "", ...before.map(pause), row, ...after.map(pause));
  }
}
