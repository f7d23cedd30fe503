// The plan as page_data.py packs it. Places are the depots, the homes, each route's stops, then the unserved stops.
// Stops with no position follow those: they are listed, and never drawn.

const NONE = -1;
const TYPED_ARRAYS = { Uint8: Uint8Array, Uint16: Uint16Array, Int32: Int32Array, Float64: Float64Array };

function unpack({ type, divisor, base64, table }) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const values = new TYPED_ARRAYS[type](bytes.buffer);
  if (Array.isArray(table)) return Array.from(values, (index) => table[index]);
  if (table) {
    const entries = unpack(table);
    return new Float64Array(values).map((index) => entries[index]);
  }
  return divisor === 1 ? values : new Float64Array(values).map((value) => value / divisor);
}

function extent(values, start = 0, end = values.length) {
  let low = Infinity;
  let high = -Infinity;
  for (let i = start; i < end; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return [low, high];
}

class Plan {
  constructor(data) {
    for (const name of ["summary", "complete", "warnings", "history", "style", "note", "kinds"]) this[name] = data[name];
    for (const name of ["geographic", "inMetres", "reasonTexts", "depots", "homeName"]) this[name] = data[name];
    for (const name of ["distancesSoFar", "reasons", "priorities", "prizes", "skills"]) {
      this[name] = data[name] && unpack(data[name]);
    }
    for (const name of ["starts", "origins", "destinations", "distances", "costs"]) {
      this[name] = unpack(data.routes[name]);
    }
    // These have a column for each kind of load.
    for (const name of ["demands", "pickups"]) this[name] = data[name]?.map(unpack);
    for (const name of ["loads", "capacities"]) this[name] = data.routes[name].map(unpack);
    for (const name of ["unplaced", "unplacedText", "notPlanned", "remarks", "otherEnds"]) this[name] = data[name];
    for (const name of ["dates", "drivers"]) this[name] = data.routes[name];
    this.columns = new Columns(data.details);
    this.vehicleColumns = data.routes.details;
    // For each stop that follows a reload, or the fetching of a route's first goods: where that is.
    const [loaded, depots] = data.loadings.map(unpack);
    this.loadedAt = new Map(Array.from(loaded, (place, index) => [place, depots[index]]));
    this.ids = Array.isArray(data.ids) ? data.ids : unpack(data.ids);
    this.vehicles = data.routes.vehicles;
    this.routeCount = this.vehicles.length;
    this.placeCount = this.ids.length;
    this.listedCount = this.placeCount + this.unplaced.length;
    this.firstStop = this.starts[0];
    this.firstUnserved = this.starts[this.routeCount];
    this.coordinates = data.coordinates?.map(unpack);
    this.mercator = data.geographic && !data.layout;
    // x and y are pixels at zoom 0, so that drawing at any zoom takes one multiplication and one subtraction.
    [this.x, this.y] = this.mercator
      ? mercatorPixels(this.coordinates, data.westernEdge)
      : flatPixels(data.layout?.map(unpack) ?? this.coordinates);
    this.boxes = Array.from({ length: this.routeCount }, (_, route) => this.boxOf(...this.range(route)));
    this.westernEdge = data.westernEdge;
    this.roads = data.roads && new Roads(data.roads, this);
    this.clock = data.clock && new Clock(data.clock);
    this.days = data.clock && new Days(data.clock, this.firstStop, this.firstUnserved);
    this.dates?.forEach((date, route) => /^[A-Z]/.test(date) && this.clock?.weekdays.set(this.dayOf(route), date));
  }

  /** The day on which a route starts, which its times then need not repeat. */
  dayOf(route) {
    return this.clock.dayOf(this.days.departure[route]);
  }

  /** The legs from and to depots and homes, as pairs of places in driving order. */
  depotLegs(route) {
    const [origin, [start, end]] = [this.origins[route], this.range(route)];
    const legs = this.follows(start) ? [[origin, start]] : [];
    for (let place = start; this.loadedAt.size && place < end; place++) {
      const depot = this.loadedAt.get(place);
      if (depot !== undefined) legs.push([place > start ? place - 1 : origin, depot], [depot, place]);
    }
    legs.push([end - 1, this.destinations[route]]);
    return legs.filter((leg) => !leg.includes(NONE));
  }

  /** Whether the vehicle comes to this stop straight from the place before it in the list. */
  follows(place) {
    return !this.loadedAt.size || !this.loadedAt.has(place);
  }

  /** A route's first place, and the one after its last. */
  range(route) {
    return [this.starts[route], this.starts[route + 1]];
  }

  boxOf(start, end) {
    const [left, right] = extent(this.x, start, end);
    const [top, bottom] = extent(this.y, start, end);
    return { left, top, right, bottom };
  }

  routeOf(place) {
    if (place < this.firstStop || place >= this.firstUnserved) return NONE;
    let [low, high] = [0, this.routeCount];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] <= place) low = middle;
      else high = middle;
    }
    return low;
  }

  idOf(place) {
    if (place >= this.placeCount) return this.unplaced[place - this.placeCount].id;
    return this.isHome(place) ? this.homeName : String(this.ids[place]);
  }

  /** Its name if it has one, or else its id. */
  labelOf(place) {
    return this.columns.inRole("name", place) || this.idOf(place);
  }

  /** Such as `van, stop 3`, `Unserved` or `Depot`. */
  standingOf(place) {
    const route = this.routeOf(place);
    if (route !== NONE) return `${this.nameOf(route)}, stop ${whole(place - this.starts[route] + 1)}`;
    return place < this.firstStop ? this.kindOfTerminal(place) : "Unserved";
  }

  /** All at one place's position, itself among them. */
  placesAt(place) {
    const [{ x, y }, found] = [this, []];
    for (let other = 0; other < x.length; other++) if (x[other] === x[place] && y[other] === y[place]) found.push(other);
    return found;
  }

  /** The filled cells of its vehicle's own columns, each after its header. */
  columnsOfRoute(route) {
    return this.vehicleColumns.map(([header, cells]) => [header, cells[route]]).filter(([, text]) => text);
  }

  isHome(place) {
    return place >= this.depots && place < this.firstStop;
  }

  /** `Depot` or `Home`. */
  kindOfTerminal(place) {
    return this.isHome(place) ? "Home" : "Depot";
  }

  /** Whether every route is a round trip from the one depot, which then needs no mention. */
  get hasOneBase() {
    return this.firstStop === 1 && !this.origins.includes(NONE) && !this.destinations.includes(NONE);
  }

  reasonOf(place) {
    return place >= this.placeCount ? this.unplacedText : this.reasonTexts[this.reasons[place - this.firstUnserved]];
  }

  locationOf(place) {
    if (!this.coordinates || place >= this.placeCount) return "";
    const [x, y] = this.coordinates.map((axis) => axis[place]);
    return this.geographic ? `lat ${y}, lon ${x}` : `x ${x}, y ${y}`;
  }

  colourOf(route) {
    return this.style.routeColours[route % this.style.routeColours.length];
  }

  nameOf(route) {
    const name = this.vehicles[route];
    return /^\d+( \(.+\))?$/.test(name) ? `Vehicle ${name}` : name;
  }

  /** The kind of load that fills the vehicle most. */
  tightestKind(route) {
    const shares = this.kinds.map((_, kind) => this.fullness(route, kind));
    return shares.indexOf(Math.max(...shares));
  }

  fullness(route, kind = this.tightestKind(route)) {
    return this.loads[kind][route] / this.capacities[kind][route] || 0;
  }

  kindName(kind) {
    return (this.kinds.length > 1 && this.kinds[kind]) || "load";
  }

  /** Such as `peak weight 40 / 50`: the most that is ever aboard, and the room for it. */
  peakText(route, kind = this.tightestKind(route)) {
    return `peak ${this.kindName(kind)} ${this.loadText(route, kind)}`;
  }

  demandOf(place, kind) {
    if (place < this.placeCount) return this.demands[kind][place];
    return kind ? 0 : this.unplaced[place - this.placeCount].demand;
  }

  loadText(route, kind) {
    return `${exact(this.loads[kind][route])} / ${exact(this.capacities[kind][route])}`;
  }

  /** Such as `demand 3`, or `weight 40, volume 2, pickup weight 5`. */
  cargoText(place) {
    const named = (kind) => (this.kinds.length > 1 && this.kinds[kind]) || "";
    const demands = this.demands.map((_, kind) => `${named(kind) || "demand"} ${exact(this.demandOf(place, kind))}`);
    const pickups = (this.pickups ?? []).flatMap((column, kind) =>
      column[place] ? [`${`pickup ${named(kind)}`.trim()} ${exact(column[place])}`] : [],
    );
    return [...demands, ...pickups].join(", ");
  }

  /** What a stop asks for besides its load, as labels and values. */
  needsOf(place) {
    if (place >= this.placeCount) return {};
    const route = this.routeOf(place);
    const day = this.days && route !== NONE ? this.dayOf(route) : 0;
    const windows = this.days?.windowsOf(place) ?? [];
    // In a file of several days, a window may hold on each of them.
    const thatDay = windows.filter(([from, to]) => this.dates?.[route] && to >= DAY * day && from < DAY * (day + 1));
    const needs = {
      Window: (thatDay.length ? thatDay : windows).map((window) => this.clock.span(...window, day)).join(", "),
      Shipment: this.otherEnds?.[place],
      Skills: this.skills?.[place],
      Priority: this.priorities?.[place] && exact(this.priorities[place]),
      Prize: this.prizes && !Number.isNaN(this.prizes[place]) && exact(this.prizes[place]),
    };
    return Object.fromEntries(Object.entries(needs).filter(([, value]) => value));
  }

  distanceText(distance) {
    if (!this.inMetres) return amount(distance);
    return distance < 1000 ? `${whole(distance)} m` : `${tenths(distance / 1000)} km`;
  }
}

/** Longitudes run on past 180°, so that a plan across that meridian stays in one piece. */
function mercatorPixels([longitudes, latitudes], westernEdge) {
  const unwrapped = (longitude) => (longitude < westernEdge ? longitude + 360 : longitude);
  const stretched = (latitude) => Math.atanh(Math.sin((latitude * Math.PI) / 180)) / Math.PI;
  return [
    new Float64Array(longitudes).map((longitude) => 128 * (1 + unwrapped(longitude) / 180)),
    new Float64Array(latitudes).map((latitude) => 128 * (1 - stretched(latitude))),
  ];
}

function flatPixels([xs, ys]) {
  const [left, right] = extent(xs);
  const [bottom, top] = extent(ys);
  const scale = 256 / (Math.max(right - left, top - bottom) || 1);
  return [new Float64Array(xs).map((x) => (x - left) * scale), new Float64Array(ys).map((y) => (top - y) * scale)];
}
