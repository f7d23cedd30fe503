// Drawing the timeline. A lane is a route's whole day, or one call of the picked route.

const LANE = 20;
const AXIS = 22;
const LANE_COLOURS = { shift: "#f1f3f6", window: "#d5ecdc", edge: "#6fb588", waiting: "#fcd9a0", late: "#dc2626" };

/** How each part of a day looks: its height and colour, given the route's. */
const MARKS = {
  Driving: (colour) => [3, colour],
  Waiting: () => [8, LANE_COLOURS.waiting],
  Service: (colour) => [12, colour],
  Break: () => [12, "#a3adba"],
  Reload: () => [12, "#17202c"],
  Late: () => [12, LANE_COLOURS.late],
  Window: () => [16, LANE_COLOURS.window],
  Shift: () => [18, LANE_COLOURS.shift],
};

class LanePainter {
  constructor(plan, canvas) {
    Object.assign(this, { plan, canvas, context: canvas.getContext("2d") });
  }

  /** `frame` has the canvas's `width` and `height`, the labels' `gutter`, and `x`, which places a time. */
  begin(frame) {
    const { canvas, context } = this;
    const ratio = Math.min(window.devicePixelRatio || 1, 2);
    this.frame = frame;
    Object.assign(canvas, { width: Math.round(frame.width * ratio), height: Math.round(frame.height * ratio) });
    Object.assign(canvas.style, { width: `${frame.width}px`, height: `${frame.height}px` });
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.textBaseline = "middle";
  }

  box(colour, x, y, width, height) {
    Object.assign(this.context, { fillStyle: colour }).fillRect(x, y, width, height);
  }

  /** Clipped to the canvas, since a window may have no end. Marks with a `least` width keep a hair apart. */
  mark(name, from, to, top, colour, least = 0) {
    const [height, fill] = MARKS[name](colour);
    const [left, right] = [from, to].map((time) => Math.min(Math.max(this.frame.x(time), -2), this.frame.width + 2));
    this.box(fill, left, top + (LANE - height) / 2, Math.max(right - left - (least && 0.5), least), height);
    if (name !== "Window") return;
    for (const x of [left, right - 1]) this.box(LANE_COLOURS.edge, x, top + (LANE - height) / 2, 1, height);
  }

  text(text, x, y, { room = Infinity, colour = "#5d6878", weight = 400, align = "left" }) {
    const { context } = this;
    const font = `${weight} 12px system-ui, "Liberation Sans", sans-serif`;
    Object.assign(context, { font, fillStyle: colour, textAlign: align });
    let shown = text.slice(0, 60);
    while (shown.length > 1 && context.measureText(shown).width > room) shown = `${shown.slice(0, -2)}…`;
    context.fillText(shown, x, y);
  }

  background({ route, call }, top, marked) {
    const { days } = this.plan;
    if (marked) this.box("#e9f0fe", 0, top, this.frame.width, LANE);
    else if (call === NONE) this.mark("Shift", days.shift_start[route], days.shift_end[route], top);
  }

  /** Slow hours are shaded, on each day that shows. */
  grid(ticks) {
    const { clock } = this.plan;
    const days = clock.inSeconds ? new Set(ticks.map(({ time }) => Math.floor(time / DAY))) : [0];
    for (const day of days) {
      for (const period of clock.traffic.filter(([, , speed]) => speed < 1)) {
        const [left, right] = period.slice(0, 2).map((time) => this.frame.x(DAY * day + time));
        this.box("#f59e0b1a", left, 0, right - left, this.frame.height);
      }
    }
    for (const { time } of ticks) this.box("#17202c14", Math.round(this.frame.x(time)), 0, 1, this.frame.height);
  }

  /** The windows of `pointedCall` show in its route's lane, where all of them at once would hide each other. */
  lane({ route, call }, top, pointedCall) {
    const { days } = this.plan;
    const [first, end] = days.range(route);
    const windowed = call !== NONE ? call : pointedCall >= first && pointedCall < end ? pointedCall : NONE;
    const windows = windowed === NONE ? [] : days.windowsOfCall(route, windowed);
    for (const window of windows) this.mark("Window", ...window, top);
    const colour = this.plan.colourOf(route);
    const from = call === NONE || call === first ? days.departure[route] : days.departures[call - 1];
    const to = call === NONE || call === end - 1 ? days.finish[route] : days.arrivals[call];
    this.mark("Driving", from, to, top, colour);
    for (const each of call === NONE ? numbersFrom(first, end) : [call]) this.call(each, top, colour);
    const lateBy = call === NONE ? days.returns_late_by[route] : 0;
    if (lateBy) this.mark("Late", to - lateBy, to, top, colour, 2);
  }

  call(call, top, colour) {
    const { days } = this.plan;
    this.mark("Waiting", days.arrivals[call], days.starts[call], top);
    const name = days.lateness?.[call] ? "Late" : ["Service", "Break", "Reload"][days.kinds[call]];
    this.mark(name, days.starts[call], days.departures[call], top, colour, 1.5);
  }

  label({ route, call }, top, { marked, open }) {
    const { plan, frame } = this;
    const [y, ink] = [top + LANE / 2, plan.style.ink];
    this.box(marked ? "#e9f0fe" : "#fff", 0, top, frame.gutter, LANE);
    if (call === NONE) {
      this.text(open ? "▾" : "▸", 12, y, { colour: plan.colourOf(route) });
      this.text(plan.nameOf(route), 26, y, { room: frame.gutter - 32, colour: ink, weight: 600 });
    } else {
      const stop = plan.days.kinds[call] === STOP;
      this.text(callName(plan, call), 34, y, { room: frame.gutter - 40, ...(stop ? { colour: ink } : {}) });
    }
  }

  axis(ticks) {
    const { frame } = this;
    this.box("#fff", 0, 0, frame.width, AXIS);
    this.box("#e2e6eb", 0, AXIS - 1, frame.width, 1);
    for (const { time, label } of ticks) {
      const x = frame.x(time);
      if (x >= frame.gutter && x <= frame.width - 20) this.text(label, x, AXIS / 2, { align: "center" });
    }
  }
}

/** The key to the marks that this plan has. */
function keyOf(plan) {
  const { days } = plan;
  const absent = {
    Break: !days.kinds.includes(BREAK),
    Reload: !days.kinds.includes(RELOAD),
    Late: !days.lateness && !days.returns_late_by.some(Boolean),
    Window: !days.windows.length && !days.kinds.includes(BREAK),
  };
  return Object.keys(MARKS)
    .filter((name) => !absent[name])
    .map((name) => {
      const painter = new LanePainter(plan, element("canvas"));
      painter.begin({ width: LANE, height: LANE, x: (time) => time * LANE });
      painter.mark(name, 0, 1, 0, plan.colourOf(0));
      return element("span", "", painter.canvas, name);
    });
}
