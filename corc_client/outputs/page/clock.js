// The routes' days as page_data.py packs them, and times in words.

const DAY = 86400;
const [STOP, BREAK, RELOAD] = [0, 1, 2];
const TICK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440].map((minutes) => 60 * minutes);

class Clock {
  /** With `elapsed`, the plan has no times of day, and a time is how long a route has been under way. */
  constructor({ inSeconds, elapsed, twelveHour, firstDate, utcOffsets, traffic }) {
    Object.assign(this, { inSeconds, elapsed, twelveHour, firstDate, utcOffsets, traffic, weekdays: new Map() });
  }

  /** Seconds from the first midnight as the clocks show them, which jump when they are changed. */
  onTheWall(time) {
    const [, offset] = this.utcOffsets.findLast(([since]) => since <= time) ?? [];
    return Math.round(time) + (offset === undefined ? 0 : offset - this.utcOffsets[0][1]);
  }

  dayOf(time) {
    return Math.floor(this.onTheWall(time) / DAY);
  }

  dayText(day) {
    const date = new Date(Date.parse(this.firstDate) + 1000 * DAY * day);
    return this.weekdays.get(day) ?? (Number.isNaN(date.getTime()) ? `day ${whole(day + 1)}` : dateText(date));
  }

  timeOfDay(time) {
    const minutes = Math.floor((this.onTheWall(time) - DAY * this.dayOf(time)) / 60);
    const [hour, minute] = [Math.floor(minutes / 60), String(minutes % 60).padStart(2, "0")];
    if (this.twelveHour) return `${hour % 12 || 12}:${minute} ${hour < 12 ? "AM" : "PM"}`;
    return `${String(hour).padStart(2, "0")}:${minute}`;
  }

  /** With its day, unless that is `knownDay`. */
  moment(time, knownDay = 0) {
    if (!this.inSeconds) return amount(time);
    if (this.elapsed) return `after ${this.length(time)}`;
    return this.timeOfDay(time) + (this.dayOf(time) === knownDay ? "" : ` (${this.dayText(this.dayOf(time))})`);
  }

  /** Either end may be infinite. */
  span(from, to, knownDay = 0) {
    if (from === -Infinity) return `until ${this.moment(to, knownDay)}`;
    if (to === Infinity) return `from ${this.moment(from, knownDay)}`;
    if (from === to || this.elapsed) return this.moment(from, knownDay);
    const day = this.dayOf(from) === this.dayOf(to) ? this.dayOf(from) : knownDay;
    return `${this.moment(from, day)}–${this.moment(to, knownDay)}`;
  }

  /** When a route is driven, or for how long if that is all there is to say. */
  stretch(from, to, knownDay = 0) {
    return this.elapsed ? this.length(to - from) : this.span(from, to, knownDay);
  }

  length(time) {
    if (!this.inSeconds) return amount(time);
    if (time > 0 && time < 60) return `${whole(time)} s`;
    const minutes = Math.floor(Math.round(time) / 60);
    if (minutes >= 6000) return `${whole(minutes / 60)} h`;
    if (minutes < 60) return `${minutes} min`;
    return `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")} min`;
  }

  /** Round moments at least `gap` apart, each with its label. A midnight is labelled with its day. */
  ticks(from, to, gap) {
    const [unit, steps] = this.inSeconds ? [DAY, TICK_STEPS] : [1, []];
    const step = steps.find((each) => each >= gap) ?? unit * roundStep(gap / unit);
    const ticks = [];
    for (let count = Math.ceil(from / step) - 1; count <= to / step + 1; count++) {
      // After the clocks have changed, round times on the wall are no longer round seconds.
      const time = count * step - (this.inSeconds ? (this.onTheWall(count * step) - count * step) % step : 0);
      const midnight = this.onTheWall(time) % DAY === 0;
      const clockText = () => (midnight ? this.dayText(this.dayOf(time)) : this.timeOfDay(time));
      if (this.elapsed && time < 0) continue;
      ticks.push({ time, label: this.inSeconds && !this.elapsed ? clockText() : this.length(time) });
    }
    return ticks;
  }
}

/** For each route its `departure`, `finish` and totals; for each call its `arrivals`, `starts` and `departures`. */
class Days {
  constructor({ days, calls, windows, earliestArrivals }, firstStop, firstUnserved) {
    for (const [name, column] of Object.entries(days)) this[name] = unpack(column);
    const [drives, waits, works] = [calls.drives, calls.waits, calls.works].map(unpack);
    this.kinds = unpack(calls.kinds);
    this.lateness = calls.lateness && unpack(calls.lateness);
    this.windows = windows.map((ends) => ends.map(unpack));
    this.earliestArrivals = unpack(earliestArrivals);
    for (const name of ["arrivals", "starts", "departures"]) this[name] = new Float64Array(this.kinds.length);
    this.places = new Int32Array(this.kinds.length).fill(NONE);
    this.callAt = new Int32Array(firstUnserved);
    this.firstCalls = new Int32Array(this.calls.length + 1);
    let [call, place] = [0, firstStop];
    this.calls.forEach((count, route) => {
      this.firstCalls[route + 1] = call + count;
      for (let time = this.departure[route]; call < this.firstCalls[route + 1]; call++) {
        this.arrivals[call] = time += drives[call];
        this.starts[call] = time += waits[call];
        this.departures[call] = time += works[call];
        if (this.kinds[call] === STOP) [this.places[call], this.callAt[place++]] = [place, call];
      }
    });
  }

  /** A route's first call, and the one after its last. */
  range(route) {
    return [this.firstCalls[route], this.firstCalls[route + 1]];
  }

  startAt(place) {
    return this.starts[this.callAt[place]];
  }

  /** Pairs of an opening and a closing time; none for a place that is always open. */
  windowsOf(place) {
    const windows = this.windows.map((ends) => ends.map((column) => column[place]));
    const repeats = (window, index) => index > 0 && String(window) === String(windows[index - 1]);
    return windows.filter((window, index) => window.some(Number.isFinite) && !repeats(window, index));
  }

  windowsOfCall(route, call) {
    if (this.kinds[call] === STOP) return this.windowsOf(this.places[call]);
    return this.kinds[call] === BREAK ? [[this.break_start[route], this.break_end[route]]] : [];
  }
}

function callName(plan, call) {
  const { kinds, places } = plan.days;
  return kinds[call] === STOP ? plan.labelOf(places[call]) : kinds[call] === BREAK ? "Break" : "Reload";
}

/** Such as `Arrives 09:50, waits 10 min, starts 10:00, leaves 10:15`. */
function callText({ clock, days }, call, knownDay = 0) {
  const [arrival, start, departure] = [days.arrivals[call], days.starts[call], days.departures[call]];
  const words = [`Arrives ${clock.moment(arrival, knownDay)}`];
  if (start > arrival) words.push(`waits ${clock.length(start - arrival)}`, `starts ${clock.moment(start, knownDay)}`);
  words.push(`leaves ${clock.moment(departure, knownDay)}`);
  if (days.lateness?.[call]) words.push(`${clock.length(days.lateness[call])} late`);
  return words.join(", ");
}
