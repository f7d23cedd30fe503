// The Leaflet map: one canvas for the whole plan, and street tiles only if the viewer asks for them.

const FRAME_BUDGET_MS = 12;

class PlanMap {
  constructor(plan, onPick) {
    this.depotLegs = plan.style.depotLegs;
    this.leaflet = L.map("map", {
      crs: plan.mercator ? L.CRS.EPSG3857 : L.CRS.Simple,
      minZoom: plan.mercator ? 0 : -1,
      maxZoom: 22,
      zoomSnap: 0.1,
    });
    this.canvas = element("canvas", "leaflet-zoom-animated");
    this.leaflet.getPane("overlayPane").append(this.canvas);
    this.setPlan(plan);
    if (plan.roads) this.leaflet.attributionControl.addAttribution(ROAD_CREDIT);
    this.tooltip = L.tooltip({ direction: "top", offset: [0, -10] });
    if (plan.mercator) L.control.scale({ imperial: false }).addTo(this.leaflet);
    this.fitPlan();
    this.draw();
    this.leaflet.on({
      move: () => this.follow(),
      moveend: () => this.drawSoon(),
      resize: () => this.drawSoon(),
      movestart: () => this.tooltip.close(),
      zoomanim: ({ center, zoom }) => {
        this.zooming = true;
        this.stretch(center, zoom);
      },
      zoomend: () => {
        this.zooming = false;
        this.drawSoon();
      },
      click: (event) => onPick(this.nextAt(this.pick(event))),
      mousemove: L.Util.throttle((event) => this.hover(event), 40),
      mouseover: () => (this.pointerInside = true),
      mouseout: () => {
        this.pointerInside = false;
        this.tooltip.close();
      },
    });
  }

  setPlan(plan) {
    Object.assign(this, { plan, selection: { route: NONE, place: NONE } });
    this.painter = new (plan.roads ? RoadPainter : Painter)(plan, this.canvas);
  }

  view() {
    const { leaflet } = this;
    const corner = leaflet.containerPointToLayerPoint([0, 0]).add(leaflet.getPixelOrigin());
    const size = leaflet.getSize();
    return new View(this.plan, 2 ** leaflet.getZoom(), corner.x, corner.y, size.x, size.y);
  }

  draw() {
    const started = performance.now();
    this.drawn = this.view();
    L.DomUtil.setPosition(this.canvas, this.leaflet.containerPointToLayerPoint([0, 0]));
    this.painter.paint(this.drawn, this.selection, this.depotLegs);
    const finished = performance.now();
    this.restUntil = finished - started > FRAME_BUDGET_MS ? finished + 5 * (finished - started) : 0;
  }

  /** Where drawing takes more than a frame, a moving map shifts the last picture and redraws only now and then. */
  follow() {
    if (performance.now() >= this.restUntil) this.drawSoon();
    else if (2 ** this.leaflet.getZoom() !== this.drawn.scale) this.stretch();
  }

  drawSoon() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      if (!this.zooming) this.draw();
    });
  }

  /** Has the browser scale the last picture, which costs no drawing. */
  stretch(center = this.leaflet.getCenter(), zoom = this.leaflet.getZoom()) {
    const { drawn, leaflet } = this;
    const factor = 2 ** zoom / drawn.scale;
    const newCorner = leaflet.project(center, zoom).subtract(leaflet.getSize().divideBy(2));
    const onScreen = L.point(drawn.left, drawn.top).multiplyBy(factor).subtract(newCorner);
    L.DomUtil.setTransform(this.canvas, leaflet.containerPointToLayerPoint(onScreen), factor);
  }

  pick({ containerPoint }) {
    return this.view().pick(containerPoint.x, containerPoint.y, this.depotLegs);
  }

  /** Clicking again on stops that share a position goes through them in turn. */
  nextAt(picked) {
    const places = picked.place === NONE ? [] : this.plan.placesAt(picked.place);
    const index = places.indexOf(this.selection.place);
    const place = index < 0 ? picked.place : places[(index + 1) % places.length];
    return { place, route: place === NONE ? picked.route : this.plan.routeOf(place) };
  }

  hover(event) {
    if (!this.pointerInside || this.zooming || event.originalEvent.buttons) return;
    const { plan } = this;
    const { place, route } = this.pick(event);
    const words = [];
    if (place !== NONE) words.push(plan.labelOf(place));
    if (place !== NONE && place < plan.depots) words.push("depot");
    if (route !== NONE) words.push(plan.nameOf(route));
    if (plan.days && place !== NONE && route !== NONE) words.push(plan.clock.moment(plan.days.startAt(place)));
    if (place >= plan.firstUnserved) words.push("unserved");
    const others = place === NONE ? 0 : plan.placesAt(place).length - 1;
    if (others) words.push(`and ${whole(others)} more here`);
    this.leaflet.getContainer().classList.toggle("pointing", words.length > 0);
    if (!words.length) return void this.tooltip.close();
    // Leaflet would read a string as HTML.
    this.tooltip.setContent(element("span", "", words.join(" · ")));
    this.tooltip.setLatLng(event.latlng).openOn(this.leaflet);
  }

  select(selection) {
    this.selection = selection;
    this.drawSoon();
  }

  showDepotLegs(shown) {
    this.depotLegs = shown;
    this.drawSoon();
  }

  showStreets(shown, onFailure) {
    this.streets ??= streetTiles(onFailure);
    if (shown) this.streets.addTo(this.leaflet);
    else this.streets.remove();
  }

  fitPlan() {
    this.fit(this.plan.boxOf(0, this.plan.placeCount));
  }

  fitSelection() {
    const { route, place } = this.selection;
    if (route !== NONE) this.fitRoute(route);
    else if (place !== NONE && place < this.plan.placeCount) this.fitPlace(place);
    else this.fitPlan();
  }

  /** On a large plan the depot is left out, as it would shrink the route to a speck. */
  fitRoute(route) {
    const { plan } = this;
    const ends = plan.style.depotLegs ? plan.depotLegs(route).flat() : [];
    this.fit(plan.boxes[route], ...ends.map((place) => plan.boxOf(place, place + 1)));
  }

  fitPlace(place) {
    const { plan } = this;
    const all = plan.boxOf(0, plan.placeCount);
    // Roughly the hundred nearest stops, if they are evenly spread.
    const reach = Math.max(all.right - all.left, all.bottom - all.top) * (5 / Math.sqrt(plan.placeCount));
    const [x, y] = [plan.x[place], plan.y[place]];
    this.fit(plan.placeCount < 200 ? all : { left: x - reach, top: y - reach, right: x + reach, bottom: y + reach });
  }

  fit(...boxes) {
    const { leaflet } = this;
    const corners = boxes.flatMap((box) => [[box.left, box.top], [box.right, box.bottom]]);
    const bounds = L.latLngBounds(corners.map((corner) => leaflet.unproject(corner, 0)));
    const covered = byId("atlas").contains(byId("details")) ? byId("details").offsetWidth : 0;
    const margin = Math.min(44, leaflet.getSize().y / 14);
    leaflet.fitBounds(bounds, {
      paddingTopLeft: [44, margin + 40],
      paddingBottomRight: [covered + 44, margin],
      maxZoom: this.plan.mercator ? 18 : bounds.getNorthEast().equals(bounds.getSouthWest()) ? 6 : 16,
      animate: false,
    });
  }
}
