// Lists of routes and stops, a page at a time: a plan may have a million.

const PAGE_SIZE = 100;

const numbersFrom = (start, end) => Int32Array.from({ length: end - start }, (_, index) => start + index);

class PagedList {
  /** `makeRow` gives an item's `.row`, or an element around it. */
  constructor(makeRow, emptyText = "", size = PAGE_SIZE) {
    Object.assign(this, { makeRow, emptyText, size, rows: element("div", "rows") });
    this.back = button("", () => this.turnBy(-size), "Previous");
    this.forward = button("", () => this.turnBy(size), "Next");
    this.count = element("span", "aside");
    this.pager = element("div", "pager", this.back, this.count, this.forward);
    this.node = element("div", "list", this.rows, this.pager);
  }

  show(items) {
    this.items = items;
    this.turnTo(0);
    return this;
  }

  turnBy(step) {
    this.turnTo(this.first + step);
    this.rows.firstChild.scrollIntoView({ block: "nearest" });
    // A button that is disabled drops the focus.
    const [pressed, other] = step > 0 ? [this.forward, this.back] : [this.back, this.forward];
    if (pressed.disabled) other.focus({ preventScroll: true });
  }

  turnTo(first) {
    const page = Array.from(this.items.slice(first, first + this.size));
    this.first = first;
    this.rows.replaceChildren(...page.map((item) => this.makeRow(item)));
    if (!page.length) this.rows.append(element("p", "hint", this.emptyText));
    this.rows.scrollTop = 0;
    this.pager.hidden = this.items.length <= this.size;
    this.back.disabled = first === 0;
    this.forward.disabled = first + this.size >= this.items.length;
    this.count.textContent = `${whole(first + 1)}–${whole(first + page.length)} of ${whole(this.items.length)}`;
    this.rowOf(this.marked)?.setAttribute("aria-current", "true");
  }

  /** If the item is on the page that is shown. */
  rowOf(item) {
    return this.rows.querySelectorAll(".row")[this.items.indexOf(item) - this.first];
  }

  /** Marks an item, brings it into view and returns its row. One that is not in the list clears the mark. */
  mark(item) {
    this.marked = item;
    this.rows.querySelector("[aria-current]")?.removeAttribute("aria-current");
    const index = this.items.indexOf(item);
    if (index < 0) return null;
    if (!this.rowOf(item)) this.turnTo(index - (index % this.size));
    const row = this.rowOf(item);
    row.setAttribute("aria-current", "true");
    row.scrollIntoView({ block: "nearest" });
    return row;
  }
}

function routeRow(plan, route, onClick) {
  const [start, end] = plan.range(route);
  const filled = element("span");
  filled.style.width = `${100 * plan.fullness(route)}%`;
  filled.style.background = plan.colourOf(route);
  const size = `${counted(end - start, "stop")} · ${plan.distanceText(plan.distances[route])}`;
  const name = element("span", "name", plan.nameOf(route));
  return button(
    "row",
    onClick,
    element("span", "line", swatch(plan.colourOf(route)), name, element("span", "aside", size)),
    ...secondLine(subtitleOf(plan, route)),
    element("span", "line", element("span", "bar", filled), element("span", "aside load", plan.peakText(route))),
  );
}

function placeRow(plan, place, onClick) {
  const [route, unserved] = [plan.routeOf(place), place >= plan.firstUnserved];
  const colour = route !== NONE ? plan.colourOf(route) : unserved ? plan.style.unservedColour : plan.style.ink;
  const remark = plan.standingOf(place) + (unserved ? `: ${plan.reasonOf(place)}` : "");
  const demand = element("span", "aside cargo", place >= plan.firstStop ? plan.cargoText(place) : "");
  const heading = element("span", "line", swatch(colour), element("span", "name", plan.labelOf(place)), demand);
  return button("row", onClick, heading, ...secondLine(whereaboutsOf(plan, place)), element("span", "aside remark", remark));
}

function orderedRoutes(plan, order) {
  const fullness = (route) => plan.fullness(route);
  const key = {
    plan: (route) => route,
    emptiest: fullness,
    fullest: (route) => -fullness(route),
    longest: (route) => -plan.distances[route],
    leaving: (route) => plan.days.departure[route],
    returning: (route) => -plan.days.finish[route],
    waiting: (route) => -plan.days.waiting[route],
  }[order];
  const routes = numbersFrom(0, plan.routeCount);
  const keys = Float64Array.from(routes, key);
  return routes.sort((a, b) => keys[a] - keys[b]);
}
