// The timeline under the map: a lane for each route, and under the picked one a lane for each of its calls.
// Only the lanes in view are drawn, so the number of routes does not matter.

const MAX_TIME_ZOOM = 256;
const TICK_GAP = 72;
const MARGIN = 24;
// Pixels within which the pointer hits a call.
const CALL_REACH = 4;

class Timeline {
  constructor(plan, onPick) {
    Object.assign(this, { zoom: 1, scroller: byId("lanes"), tip: byId("tip"), pointedCall: NONE });
    const canvas = this.scroller.querySelector("canvas");
    this.setPlan(plan);
    new ResizeObserver(() => this.layOut()).observe(this.scroller);
    this.scroller.addEventListener("scroll", () => this.point(null));
    canvas.addEventListener("pointermove", (event) => this.point(event));
    canvas.addEventListener("pointerleave", () => this.point(null));
    canvas.addEventListener("click", (event) => this.click(event, onPick));
    canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoomBy(event.deltaY < 0 ? 1.25 : 0.8, event.offsetX);
    });
    byId("wider").addEventListener("click", () => this.zoomBy(2));
    byId("narrower").addEventListener("click", () => this.zoomBy(0.5));
    byId("fold").addEventListener("click", () => this.fold());
  }

  setPlan(plan) {
    Object.assign(this, { plan, selection: { route: NONE, place: NONE }, routes: numbersFrom(0, plan.routeCount) });
    const { days } = plan;
    this.painter = new LanePainter(plan, this.scroller.querySelector("canvas"));
    this.from = extent(days.departure)[0];
    this.length = extent(days.finish)[1] - this.from || 1;
    byId("timeline").hidden = false;
    byId("key").replaceChildren(...keyOf(plan));
    // Tall enough for any one route to open, so that picking one does not move the map.
    const lanes = plan.routeCount + extent(days.calls)[1];
    this.scroller.style.height = `${AXIS + LANE * Math.min(lanes, 100) + 4}px`;
    this.layOut();
  }

  fold() {
    const folded = (this.scroller.hidden = !this.scroller.hidden);
    byId("fold").setAttribute("aria-expanded", !folded);
    for (const id of ["key", "wider", "narrower"]) byId(id).hidden = folded;
    // The map takes the room.
    window.dispatchEvent(new Event("resize"));
  }

  /** The routes, in the order to show them. */
  show(routes) {
    this.routes = routes;
    this.layOut();
    this.scroller.scrollTop = Math.max(this.openAt, 0) * LANE;
  }

  select(selection) {
    const { plan, scroller } = this;
    const opened = selection.route !== this.selection.route;
    this.selection = selection;
    this.layOut();
    if (selection.route === NONE) return;
    if (opened) scroller.scrollTop = this.openAt * LANE;
    if (selection.place === NONE) return;
    const top = LANE * (this.openAt + 1 + plan.days.callAt[selection.place] - plan.days.firstCalls[selection.route]);
    scroller.scrollTop = Math.max(Math.min(scroller.scrollTop, top), top + LANE + AXIS - scroller.clientHeight);
    const { x, gutter, width } = this.frame();
    const left = x(plan.days.startAt(selection.place));
    if (left < gutter || left > width) scroller.scrollLeft += left - (gutter + width) / 2;
  }

  zoomBy(factor, x = (this.frame().gutter + this.frame().width) / 2) {
    const time = this.frame().time(x);
    this.zoom = Math.min(Math.max(this.zoom * factor, 1), MAX_TIME_ZOOM);
    this.layOut();
    this.scroller.scrollLeft += this.frame().x(time) - x;
  }

  frame() {
    const { clientWidth: width, clientHeight: height, scrollLeft } = this.scroller;
    const gutter = Math.min(170, width / 4);
    const scale = (this.zoom * (width - gutter - 2 * MARGIN)) / this.length;
    const left = gutter + MARGIN - scrollLeft;
    const x = (time) => left + (time - this.from) * scale;
    return { width, height, gutter, scale, x, time: (at) => this.from + (at - left) / scale };
  }

  layOut() {
    const { route } = this.selection;
    const { gutter, scale, height } = this.frame();
    this.openAt = this.routes.indexOf(route);
    this.openCalls = route === NONE ? 0 : this.plan.days.calls[route];
    this.laneCount = this.routes.length + this.openCalls;
    byId("extent").style.width = `${Math.floor(gutter + 2 * MARGIN + scale * this.length)}px`;
    byId("extent").style.height = `${Math.max(AXIS + LANE * this.laneCount, height)}px`;
    byId("narrower").disabled = this.zoom === 1;
    byId("wider").disabled = this.zoom === MAX_TIME_ZOOM;
    this.draw();
  }

  /** `call` is NONE in the lane of a whole route. */
  lane(index) {
    const past = index - this.openAt;
    if (past <= 0) return { route: this.routes[index], call: NONE };
    if (past > this.openCalls) return { route: this.routes[index - this.openCalls], call: NONE };
    const { route } = this.selection;
    return { route, call: this.plan.days.firstCalls[route] + past - 1 };
  }

  draw() {
    const { painter, plan, selection } = this;
    const [frame, { scrollTop }] = [this.frame(), this.scroller];
    if (!(frame.scale > 0)) return;
    const ticks = plan.clock.ticks(frame.time(frame.gutter), frame.time(frame.width), TICK_GAP / frame.scale);
    const pickedCall = selection.route === NONE || selection.place === NONE ? NONE : plan.days.callAt[selection.place];
    const end = Math.min(Math.ceil((scrollTop + frame.height) / LANE), this.laneCount);
    const lanes = Array.from(numbersFrom(Math.min(Math.floor(scrollTop / LANE), end), end), (index) => {
      const lane = this.lane(index);
      const open = lane.route === selection.route;
      return { lane, top: AXIS + index * LANE - scrollTop, open, marked: open && lane.call === pickedCall };
    });
    painter.begin(frame);
    for (const { lane, top, marked } of lanes) painter.background(lane, top, marked);
    painter.grid(ticks);
    for (const { lane, top, ...state } of lanes) {
      painter.lane(lane, top, this.pointedCall);
      painter.label(lane, top, state);
    }
    painter.axis(ticks);
  }

  /** The lane under the pointer, with the call that it points at, if any. */
  hit({ offsetX, offsetY }) {
    const index = Math.floor((offsetY - AXIS + this.scroller.scrollTop) / LANE);
    if (offsetY < AXIS || index >= this.laneCount) return null;
    const [lane, { x, gutter }, { days }] = [this.lane(index), this.frame(), this.plan];
    if (lane.call !== NONE || offsetX < gutter) return lane;
    let best = { gap: CALL_REACH, call: NONE };
    for (const call of numbersFrom(...days.range(lane.route))) {
      const gap = Math.max(x(days.arrivals[call]) - offsetX, offsetX - x(days.departures[call]));
      if (gap < best.gap) best = { gap, call };
    }
    return { route: lane.route, call: best.call };
  }

  /** A second click on the picked route closes it. */
  click(event, onPick) {
    const hit = this.hit(event);
    if (!hit) return;
    const closes = hit.call === NONE && hit.route === this.selection.route;
    onPick({ route: closes ? NONE : hit.route, place: hit.call === NONE ? NONE : this.plan.days.places[hit.call] });
    this.point(null);
  }

  point(event) {
    const { tip } = this;
    const hit = event && this.hit(event);
    this.pointedCall = hit?.call ?? NONE;
    this.painter.canvas.style.cursor = hit ? "pointer" : "";
    tip.hidden = !hit;
    this.draw();
    if (!hit) return;
    const [title, ...lines] = hit.call === NONE ? this.routeLines(hit.route) : this.callLines(hit);
    tip.replaceChildren(element("b", "", title), ...lines.map((line) => element("span", "aside", line)));
    tip.style.left = "0";
    tip.style.left = `${Math.max(Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 8), 0)}px`;
    tip.style.top = `${event.clientY - tip.offsetHeight - 16}px`;
  }

  routeLines(route) {
    const { clock, days } = this.plan;
    const parts = ["driving", "service", "waiting", "breaks"].filter((part) => days[part][route]);
    return [
      `${this.plan.nameOf(route)}, ${clock.stretch(days.departure[route], days.finish[route])}`,
      ...parts.map((part) => `${clock.length(days[part][route])} ${part}`),
      ...(days.returns_late_by[route] ? [`Ends ${clock.length(days.returns_late_by[route])} late`] : []),
    ];
  }

  callLines({ route, call }) {
    const { plan } = this;
    const windows = plan.days.windowsOfCall(route, call).map((window) => plan.clock.span(...window));
    return [callName(plan, call), callText(plan, call), ...(windows.length ? [`Window ${windows.join(", ")}`] : [])];
  }
}
