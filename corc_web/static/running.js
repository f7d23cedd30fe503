// The running day: the time, new orders, and the drivers who must be told.

async function addOrder(day) {
  const { headers } = day.tables.stops;
  const roleOf = (header) => day.tables.roles.stops?.[header]?.role ?? header;
  const boxes = headers.map((header) => make("input", "", { required: roleOf(header) === "id" }));
  const asked = [...headers.keys()].filter((column) => headers[column] && !["status", "locked"].includes(roleOf(headers[column])));
  const known = new Set(Object.keys(day.tables.rowsOf));
  if (!(await ask("Add an order", "Add", element("div", "fields", ...asked.map((column) => field(headers[column], boxes[column])))))) return;
  if (!(await day.edit("add_row", { table: "stops", cells: boxes.map((box) => box.value) }))) return;
  const stop = Object.keys(day.tables.rowsOf).find((each) => !known.has(each));
  if (stop === undefined || !day.view.page) return;
  board.pick({ stop });
  if (board.map.selection.place < board.plan.placeCount && day.view.hasPlan) bestFit(board.plan, stop);
}

function changedDrivers(day) {
  const changes = Object.entries(day.view.changes ?? {});
  if (!changes.length) return [element("p", "aside", day.view.isTold ? "Every driver has the plan as it stands." : "")];
  const vehicles = new URLSearchParams(changes.map(([vehicle]) => ["vehicle", vehicle]));
  return [
    element("h3", "", `${counted(changes.length, "driver")} to tell`),
    ...changes.map(([vehicle, text]) => callout("warn", element("span", "", element("b", "", vehicle), ` ${text}.`))),
    element("div", "buttons", plain("Their new sheets", () => download(`${day.path}/plan.pdf?${vehicles}`, `${day.view.name} changes.pdf`)), plain("They have been told", () => day.edit("told"))),
  ];
}

function listLateStops(day) {
  const late = Object.entries(day.view.late);
  const createNotice = ([stop, lateBy]) => callout("bad", element("span", "", button("link", () => board.pick({ stop }), stop), ` by ${board.plan.clock.length(lateBy)}`));
  return late.length ? [element("h3", "", `${counted(late.length, "stop")} will be late`), ...late.slice(0, PAGE_SIZE).map(createNotice)] : [];
}

function listCancelledOrders(day) {
  const stops = Object.keys(day.view.statuses).filter((stop) => getMark(stop) === "cancelled");
  const createRow = (stop) => element("div", "buttons", stop, plain("Restore", () => day.edit("mark", { stops: [stop], mark: "unmarked" })));
  return stops.length ? [element("h3", "", "Cancelled"), ...stops.slice(0, PAGE_SIZE).map(createRow)] : [];
}

function runningPanel(day) {
  const { at, hasBegun, hasPlan, page } = day.view;
  if (!hasPlan || !page.clock) return element("p", "hint", hasPlan ? "To run a day, give the vehicles a shift." : "Plan the day first.");
  const box = textBox("time", "Time now", at, () => {}, { placeholder: "10:30", size: 8, required: true });
  const now = plain("Now", () => (box.value = new Date().toTimeString().slice(0, 5)));
  const form = element("form", "buttons", box, Object.assign(now, { type: "button" }), element("button", "primary", "Set the time"));
  form.addEventListener("submit", (event) => (event.preventDefault(), day.edit("time", { at: box.value })));
  const lead = hasBegun ? "Pick a stop to mark or cancel it, or a route to take its vehicle off the road." : "Once the time is set, what is done stays done, and goods stay on their vehicle.";
  return element("div", "running", element("p", "aside", lead), form, ...listLateStops(day), ...changedDrivers(day), ...listCancelledOrders(day));
}
