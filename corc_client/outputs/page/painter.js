// Drawing the part of a plan that is in view, with as much detail as there is room for.

const MAX_SMOOTH_STOPS = 2500;
const MAX_DOTTED_STOPS = 30000;
const MAX_CROSSES = 1500;
const MAX_LABELS = 120;
const MAX_COUNTED_POSITIONS = 400;
const MAX_ARROWS = 400;
const SQUARE = [[-1, -1], [1, -1], [1, 1], [-1, 1]];
const TRIANGLE = [[-1, 0.7], [0, -1.2], [1, 0.7]];

class Painter {
  /** `forPaper`, a picked route is drawn alone, and its stops are labelled by number. */
  constructor(plan, canvas, { forPaper = false } = {}) {
    Object.assign(this, { plan, canvas, forPaper });
    this.context = canvas.getContext("2d");
    this.rasterColours = plan.style.routeColours.map(Raster.colour);
  }

  paint(view, { route: picked, place: pickedPlace }, depotLegs) {
    const { plan, context } = this;
    this.view = view;
    this.prepareCanvas();
    this.alone = this.forPaper && picked !== NONE;
    const routes = this.alone ? [picked] : view.routes();
    const stops = [];
    for (const route of routes) view.places(plan.starts[route], plan.starts[route + 1], MAX_DOTTED_STOPS, stops);
    const unserved = this.alone ? [] : view.places(plan.firstUnserved, plan.placeCount, MAX_CROSSES);
    const dense = stops.length > MAX_SMOOTH_STOPS || routes.length > MAX_SMOOTH_STOPS;
    const opacity = picked === NONE ? 1 : 0.3;
    const width = stops.length > 600 ? 1 : stops.length > MAX_LABELS ? 1.5 : 2.2;
    const thinLegs = depotLegs && (dense || !plan.style.depotLegs);

    if (dense || thinLegs || unserved.length > MAX_CROSSES) {
      const raster = this.emptyRaster();
      if (thinLegs) this.rasterDepotLegs(opacity);
      if (dense) this.rasterRoutes(routes, opacity, picked === NONE && stops.length <= MAX_DOTTED_STOPS);
      if (unserved.length > MAX_CROSSES) this.rasterUnserved();
      context.putImageData(raster.image, 0, 0);
    }
    context.globalAlpha = opacity * plan.style.depotLegOpacity;
    for (let route = 0; depotLegs && !thinLegs && route < plan.routeCount; route++) this.depotLegs(route, 0.7 * width);
    context.globalAlpha = opacity;
    if (!dense) for (const route of routes) this.route(route, width);
    context.globalAlpha = 1;
    if (unserved.length <= MAX_CROSSES) this.crosses(unserved, unserved.length > MAX_LABELS ? 2.5 : 4.5);
    if (picked !== NONE) this.highlight(picked);
    const depots = this.terminals();
    const labelled = picked === NONE ? [...unserved, ...stops] : view.places(...plan.range(picked), MAX_LABELS);
    if (pickedPlace !== NONE) this.ring(pickedPlace);
    if (!dense && unserved.length <= MAX_CROSSES) this.counts([...view.places(0, plan.firstStop), ...stops, ...unserved]);
    const groups = [pickedPlace === NONE ? [] : [pickedPlace], plan.depots > 1 ? depots : [], labelled];
    this.labels(groups.filter((places) => places.length <= MAX_LABELS).flat());
  }

  prepareCanvas() {
    const { canvas, context, view } = this;
    this.ratio = this.forPaper ? 2 : Math.min(window.devicePixelRatio || 1, 2);
    const [width, height] = [view.width, view.height].map((size) => Math.max(Math.round(size * this.ratio), 2));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    Object.assign(canvas.style, { width: `${view.width}px`, height: `${view.height}px` });
    context.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
    context.clearRect(0, 0, view.width + 1, view.height + 1);
    context.lineJoin = "round";
  }

  emptyRaster() {
    const { width, height } = this.canvas;
    if (this.raster?.width === width && this.raster.height === height) this.raster.clear();
    else this.raster = new Raster(width, height);
    return this.raster;
  }

  rasterRoutes(routes, opacity, dotted) {
    const { plan, raster, ratio, view } = this;
    const dotSize = Math.round(2 * ratio);
    for (const route of routes) {
      const colour = this.rasterColours[route % this.rasterColours.length];
      const start = plan.starts[route];
      const end = plan.starts[route + 1];
      let lastX = view.x(start) * ratio;
      let lastY = view.y(start) * ratio;
      if (dotted || end - start === 1) raster.dot(lastX, lastY, dotSize, colour);
      for (let place = start + 1; place < end; place++) {
        const x = view.x(place) * ratio;
        const y = view.y(place) * ratio;
        // A step of less than a pixel is merged with the next one.
        if (Math.abs(x - lastX) + Math.abs(y - lastY) < 1 && place < end - 1) continue;
        if (plan.follows(place)) raster.line(lastX, lastY, x, y, colour, opacity);
        if (dotted) raster.dot(x, y, dotSize, colour);
        lastX = x;
        lastY = y;
      }
    }
  }

  rasterDepotLegs(opacity) {
    const { plan, raster, ratio, view } = this;
    const faint = opacity * plan.style.depotLegOpacity;
    for (let route = 0; route < plan.routeCount; route++) {
      const colour = this.rasterColours[route % this.rasterColours.length];
      for (const [from, to] of plan.depotLegs(route)) {
        raster.line(view.x(from) * ratio, view.y(from) * ratio, view.x(to) * ratio, view.y(to) * ratio, colour, faint);
      }
    }
  }

  rasterUnserved() {
    const { plan, raster, ratio, view } = this;
    const colour = Raster.colour(plan.style.unservedColour);
    for (let place = plan.firstUnserved; place < plan.placeCount; place++) {
      raster.dot(view.x(place) * ratio, view.y(place) * ratio, Math.round(2 * ratio), colour);
    }
  }

  /** Adds the visible part of a leg to the path: zoomed far in, a whole leg is millions of pixels long. */
  leg(from, to) {
    const { context, view } = this;
    const [x, y] = [view.x(from), view.y(from)];
    const [dx, dy] = [view.x(to) - x, view.y(to) - y];
    const share = visibleShare(x, y, dx, dy, view.width, view.height);
    if (!share) return;
    context.moveTo(x + share[0] * dx, y + share[0] * dy);
    context.lineTo(x + share[1] * dx, y + share[1] * dy);
  }

  stroke(colour, width) {
    Object.assign(this.context, { strokeStyle: colour, lineWidth: width }).stroke();
  }

  fill(colour) {
    Object.assign(this.context, { fillStyle: colour }).fill();
  }

  route(route, width) {
    const { context, plan, view } = this;
    const [start, end] = plan.range(route);
    context.beginPath();
    for (let place = start + 1; place < end; place++) if (plan.follows(place)) this.leg(place - 1, place);
    this.stroke(plan.colourOf(route), width);
    for (const place of view.places(start, end, MAX_SMOOTH_STOPS)) {
      context.beginPath();
      context.arc(view.x(place), view.y(place), Math.min(2 * width, 4.5), 0, 2 * Math.PI);
      this.fill(plan.colourOf(route));
    }
  }

  depotLegs(route, width) {
    const { context, plan } = this;
    context.beginPath();
    // Drawn from the stop, so that a leg out and the same leg back have their dashes in the same places.
    for (const leg of plan.depotLegs(route)) this.leg(Math.max(...leg), Math.min(...leg));
    context.setLineDash([6, 5]);
    this.stroke(plan.colourOf(route), width);
    context.setLineDash([]);
  }

  highlight(route) {
    const [start, end] = this.plan.range(route);
    this.depotLegs(route, 2);
    this.route(route, end - start > MAX_ARROWS ? 1 : 2.6);
    if (end - start > MAX_ARROWS) return;
    const colour = this.plan.colourOf(route);
    for (const leg of this.plan.depotLegs(route)) this.arrow(...leg, colour);
    for (let place = start + 1; place < end; place++) {
      if (this.plan.follows(place)) this.arrow(place - 1, place, colour);
    }
  }

  arrow(from, to, colour) {
    const { context, view } = this;
    const [dx, dy] = [view.x(to) - view.x(from), view.y(to) - view.y(from)];
    if (Math.hypot(dx, dy) < 36) return;
    context.save();
    context.translate(view.x(from) + dx / 2, view.y(from) + dy / 2);
    context.rotate(Math.atan2(dy, dx));
    context.fillStyle = colour;
    context.fill(new Path2D("M7 0L-5 5.5V-5.5Z"));
    context.restore();
  }

  crosses(places, size) {
    const { context, view } = this;
    for (const place of places) {
      context.beginPath();
      for (const side of [-size, size]) {
        context.moveTo(view.x(place) - size, view.y(place) - side);
        context.lineTo(view.x(place) + size, view.y(place) + side);
      }
      this.stroke("#fff", size / 2 + 2.5);
      this.stroke(this.plan.style.unservedColour, size / 2);
    }
  }

  /** Homes as triangles, and over them depots as squares. Returns the depots in view. */
  terminals() {
    const { context, plan, view } = this;
    const [depots, homes] = [view.places(0, plan.depots), view.places(plan.depots, plan.firstStop)];
    for (const place of [...homes, ...depots]) {
      const [x, y] = [view.x(place), view.y(place)];
      const size = (plan.isHome(place) ? homes : depots).length > MAX_LABELS ? 4 : 7;
      context.beginPath();
      for (const [dx, dy] of plan.isHome(place) ? TRIANGLE : SQUARE) context.lineTo(x + dx * size, y + dy * size);
      context.closePath();
      this.fill(plan.style.ink);
      this.stroke("#fff", size / 3.5);
    }
    return depots;
  }

  ring(place) {
    this.context.beginPath();
    this.context.arc(this.view.x(place), this.view.y(place), 10, 0, 2 * Math.PI);
    this.stroke("#fff", 5);
    this.stroke(this.plan.style.ink, 2);
  }

  /** A badge with their number, where several places share a position and so hide each other. */
  counts(places) {
    const { context, plan, view } = this;
    const stacks = new Map();
    for (const place of places) {
      const key = `${plan.x[place]} ${plan.y[place]}`;
      stacks.set(key, { place, count: (stacks.get(key)?.count ?? 0) + 1 });
    }
    if (stacks.size > MAX_COUNTED_POSITIONS) return;
    Object.assign(context, { font: '600 10px system-ui, "Liberation Sans", sans-serif', textAlign: "left" });
    for (const { place, count } of [...stacks.values()].filter((stack) => stack.count > 1)) {
      const [x, y, text] = [view.x(place) + 8, view.y(place), `×${whole(count)}`];
      context.beginPath();
      context.roundRect(x, y - 6, context.measureText(text).width + 6, 13, 6);
      this.fill(plan.style.ink);
      Object.assign(context, { fillStyle: "#fff" }).fillText(text, x + 3, y + 4);
    }
  }

  /** Earlier places go first where labels would overlap. */
  labels(places) {
    const { context, plan, view } = this;
    const font = '12px system-ui, "Liberation Sans", sans-serif';
    Object.assign(context, { font, textAlign: "center", fillStyle: plan.style.ink, strokeStyle: "#fff", lineWidth: 3 });
    const taken = [];
    for (const place of places) {
      const route = this.alone ? plan.routeOf(place) : NONE;
      const id = route === NONE ? plan.labelOf(place) : whole(place - plan.starts[route] + 1);
      const text = id.length > 24 ? `${id.slice(0, 23)}…` : id;
      const [x, y, reach] = [view.x(place), view.y(place) - 13, context.measureText(text).width / 2 + 2];
      if (taken.some((other) => Math.abs(other.x - x) < other.reach + reach && Math.abs(other.y - y) < 14)) continue;
      taken.push({ x, y, reach });
      context.strokeText(text, x, y);
      context.fillText(text, x, y);
    }
  }
}
