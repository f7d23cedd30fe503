// Plans on roads: each leg follows its streets, over the map's own network.

const ROAD_CREDIT = 'Roads © <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
const MAX_MINOR_STREETS = 60000;
// From this zoom, one-way streets show their direction.
const ONE_WAY_ZOOM = 15.5;
const SEAM_DEGREES = 20;
const ARROW_SPACING = 110;

/** Many lines laid end to end, in pixels at zoom 0. */
class Lines {
  constructor({ first, points }, westernEdge) {
    this.first = unpack(first);
    this.count = this.first.length - 1;
    [this.x, this.y] = mercatorPixels(points.map(unpack), westernEdge);
    this.boxes = new Float64Array(4 * this.count);
    for (let line = 0; line < this.count; line++) {
      const range = [this.first[line], this.first[line + 1]];
      this.boxes.set([...extent(this.x, ...range), ...extent(this.y, ...range)], 4 * line);
    }
  }

  isIn(view, line) {
    const { boxes } = this;
    const { scale, left, top, width, height } = view;
    return (
      boxes[4 * line + 1] * scale >= left - REACH &&
      boxes[4 * line] * scale <= left + width + REACH &&
      boxes[4 * line + 3] * scale >= top - REACH &&
      boxes[4 * line + 2] * scale <= top + height + REACH
    );
  }

  /** Calls `visit` with the ends of each segment on the screen. Steps of less than a pixel are merged. */
  eachSegment(view, line, visit) {
    if (!this.isIn(view, line)) return;
    const last = this.first[line + 1] - 1;
    let fromX = this.x[this.first[line]] * view.scale - view.left;
    let fromY = this.y[this.first[line]] * view.scale - view.top;
    for (let point = this.first[line] + 1; point <= last; point++) {
      const x = this.x[point] * view.scale - view.left;
      const y = this.y[point] * view.scale - view.top;
      if (point < last && Math.abs(x - fromX) + Math.abs(y - fromY) < 1) continue;
      visit(fromX, fromY, x, y);
      fromX = x;
      fromY = y;
    }
  }
}

/** The legs of every route in driving order, and the streets around them. */
class Roads {
  constructor({ legs, network }, plan) {
    // Streets run on west of the first stop, so the seam goes well clear of it.
    const westernEdge = plan.westernEdge - SEAM_DEGREES;
    this.plan = plan;
    this.legs = new Lines(legs, westernEdge);
    this.network = network && new Lines(network, westernEdge);
    [this.major, this.oneWay] = network ? [unpack(network.major), unpack(network.oneWay)] : [];
    this.legInto = new Int32Array(plan.placeCount);
    this.fetchingLegs = new Map();
    let leg = -1;
    for (let route = 0; route < plan.routeCount; route++) {
      const [start, end] = plan.range(route);
      if (plan.origins[route] === NONE) leg--;
      if (!plan.follows(start)) this.fetchingLegs.set(`${plan.origins[route]} ${plan.loadedAt.get(start)}`, leg + 1);
      for (let place = start; place < end; place++) {
        this.legInto[place] = leg += plan.follows(place) ? 1 : 2;
        if (place > start && plan.follows(place)) this.widen(plan.boxes[route], leg);
      }
      if (plan.destinations[route] !== NONE) leg++;
    }
  }

  widen(box, leg) {
    const [left, right, top, bottom] = this.legs.boxes.subarray(4 * leg, 4 * leg + 4);
    Object.assign(box, { left: Math.min(box.left, left), right: Math.max(box.right, right) });
    Object.assign(box, { top: Math.min(box.top, top), bottom: Math.max(box.bottom, bottom) });
  }

  /** Of two places that are driven one after the other. */
  legBetween(from, to) {
    if (to >= this.plan.firstStop) return this.legInto[to];
    return from >= this.plan.firstStop ? this.legInto[from] + 1 : this.fetchingLegs.get(`${from} ${to}`);
  }

  /** The pixels from the corner of a view to a leg. */
  gap(view, from, to) {
    let least = Infinity;
    this.legs.eachSegment(view, this.legBetween(from, to), (x0, y0, x1, y1) => {
      least = Math.min(least, L.LineUtil.pointToSegmentDistance(L.point(0, 0), L.point(x0, y0), L.point(x1, y1)));
    });
    return least;
  }
}

class RoadPainter extends Painter {
  paint(...settings) {
    super.paint(...settings);
    if (!this.plan.roads.network) return;
    this.context.globalCompositeOperation = "destination-over";
    this.network();
    this.context.globalCompositeOperation = "source-over";
  }

  /** Each stroke goes beneath the one before. */
  network() {
    const { context, view } = this;
    const { network, major, oneWay } = this.plan.roads;
    const shown = numbersFrom(0, network.count).filter((line) => network.isIn(view, line));
    const zoom = Math.log2(view.scale);
    const width = Math.min(Math.max(2 ** (0.8 * (zoom - 14)), 0.6), 12);
    for (const line of zoom >= ONE_WAY_ZOOM ? shown : []) if (oneWay[line]) this.arrows(network, line, "#7b8696", 0.7);
    context.lineCap = "round";
    for (const isMajor of shown.length > MAX_MINOR_STREETS ? [1] : [1, 0]) {
      context.beginPath();
      for (const line of shown) if (major[line] === isMajor) this.trace(network, line);
      this.stroke(isMajor ? "#c5ccd6" : "#dde1e8", isMajor ? 1.6 * width : width);
    }
    context.lineCap = "butt";
  }

  trace(lines, line) {
    const { context, view } = this;
    let joined = false;
    lines.eachSegment(view, line, (x0, y0, x1, y1) => {
      const share = visibleShare(x0, y0, x1 - x0, y1 - y0, view.width, view.height);
      if (share && !(joined && share[0] === 0)) context.moveTo(x0 + share[0] * (x1 - x0), y0 + share[0] * (y1 - y0));
      if (share) context.lineTo(x0 + share[1] * (x1 - x0), y0 + share[1] * (y1 - y0));
      joined = Boolean(share) && share[1] === 1;
    });
  }

  /** Arrowheads along a line, the first soon after its start. */
  arrows(lines, line, colour, size) {
    const { context, view } = this;
    let next = ARROW_SPACING / 4;
    lines.eachSegment(view, line, (x0, y0, x1, y1) => {
      const [dx, dy] = [x1 - x0, y1 - y0];
      const length = Math.hypot(dx, dy);
      const [from, to] = visibleShare(x0, y0, dx, dy, view.width, view.height) || [0, 0];
      next += ARROW_SPACING * Math.max(Math.ceil((from * length - next) / ARROW_SPACING), 0);
      for (; next < to * length; next += ARROW_SPACING) {
        context.save();
        context.translate(x0 + (dx * next) / length, y0 + (dy * next) / length);
        context.rotate(Math.atan2(dy, dx));
        context.scale(size, size);
        context.fillStyle = colour;
        context.fill(new Path2D("M7 0L-5 5.5V-5.5Z"));
        context.restore();
      }
      next = (((next - length) % ARROW_SPACING) + ARROW_SPACING) % ARROW_SPACING;
    });
  }

  leg(from, to) {
    const { roads } = this.plan;
    this.trace(roads.legs, roads.legBetween(from, to));
  }

  arrow(from, to, colour) {
    const { roads } = this.plan;
    this.arrows(roads.legs, roads.legBetween(from, to), colour, 1);
  }

  depotLegs(route, width) {
    this.context.beginPath();
    for (const leg of this.plan.depotLegs(route)) this.leg(...leg);
    this.context.setLineDash([6, 5]);
    this.stroke(this.plan.colourOf(route), width);
    this.context.setLineDash([]);
  }

  rasterRoutes(routes, opacity) {
    const { plan } = this;
    for (const route of routes) {
      const [start, end] = plan.range(route);
      for (let place = start + 1; place < end; place++) {
        if (plan.follows(place)) this.rasterLeg(route, place - 1, place, opacity);
      }
    }
  }

  rasterDepotLegs(opacity) {
    const { plan } = this;
    for (let route = 0; route < plan.routeCount; route++) {
      for (const leg of plan.depotLegs(route)) this.rasterLeg(route, ...leg, opacity * plan.style.depotLegOpacity);
    }
  }

  rasterLeg(route, from, to, opacity) {
    const { raster, ratio } = this;
    const { roads } = this.plan;
    const colour = this.rasterColours[route % this.rasterColours.length];
    roads.legs.eachSegment(this.view, roads.legBetween(from, to), (x0, y0, x1, y1) => {
      raster.line(x0 * ratio, y0 * ratio, x1 * ratio, y1 * ratio, colour, opacity);
    });
  }
}
