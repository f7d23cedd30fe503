// Which places and routes are on the screen, and which is under the pointer.

// Pixels within which the pointer hits something.
const REACH = 10;

/** A window on the plan: a place is at `x * scale - left`, `y * scale - top` on the screen. */
class View {
  constructor(plan, scale, left, top, width, height) {
    Object.assign(this, { plan, scale, left, top, width, height });
  }

  x(place) {
    return this.plan.x[place] * this.scale - this.left;
  }

  y(place) {
    return this.plan.y[place] * this.scale - this.top;
  }

  shows(place) {
    const x = this.x(place);
    const y = this.y(place);
    return x >= -REACH && y >= -REACH && x <= this.width + REACH && y <= this.height + REACH;
  }

  /** The routes that may be in view, depot legs aside. */
  routes() {
    const [left, right] = [(this.left - REACH) / this.scale, (this.left + this.width + REACH) / this.scale];
    const [top, bottom] = [(this.top - REACH) / this.scale, (this.top + this.height + REACH) / this.scale];
    const routes = [];
    this.plan.boxes.forEach((box, route) => {
      if (box.right >= left && box.left <= right && box.bottom >= top && box.top <= bottom) routes.push(route);
    });
    return routes;
  }

  /** Those in view of the places from `start` up to `end`; stops looking once there are more than `limit`. */
  places(start, end, limit = Infinity, found = []) {
    for (let place = start; place < end && found.length <= limit; place++) if (this.shows(place)) found.push(place);
    return found;
  }

  /** What is under a point of the screen: a place if one is near, else a route's line. */
  pick(x, y, depotLegs) {
    const { plan } = this;
    const spot = new View(plan, this.scale, this.left + x, this.top + y, 0, 0);
    const routes = spot.routes();
    const offRoutes = [[0, plan.firstStop], [plan.firstUnserved, plan.placeCount]];
    const ranges = [...offRoutes, ...routes.map((route) => plan.range(route))];
    let best = { gap: REACH, place: NONE, route: NONE };
    for (const place of ranges.flatMap((range) => spot.places(...range))) {
      const gap = Math.hypot(spot.x(place), spot.y(place));
      if (gap < best.gap) best = { gap, place, route: plan.routeOf(place) };
    }
    if (best.place !== NONE) return best;
    const tryLeg = (route, from, to) => {
      const gap =
        plan.roads?.gap(spot, from, to) ??
        L.LineUtil.pointToSegmentDistance(L.point(0, 0), spot.point(from), spot.point(to));
      if (gap < best.gap) best = { gap, place: NONE, route };
    };
    for (const route of routes) {
      for (let place = plan.starts[route] + 1; place < plan.starts[route + 1]; place++) {
        if (plan.follows(place)) tryLeg(route, place - 1, place);
      }
    }
    // Among hundreds of depot legs, every point would be near one.
    for (let route = 0; depotLegs && plan.style.depotLegs && route < plan.routeCount; route++) {
      for (const leg of plan.depotLegs(route)) tryLeg(route, ...leg);
    }
    return best;
  }

  point(place) {
    return L.point(this.x(place), this.y(place));
  }
}
