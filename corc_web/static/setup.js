// The two screens that come before planning: the orders, and the vehicles with the depots and the settings.

const MOST_DOUBTS = 30;
const TABLE_NAMES = { stops: "Orders", fleet: "Vehicles", depots: "Depots" };
// An option, its label, and either a hint or its choices.
const SETTINGS = [
  ["service_duration", "Time at each stop", "For orders that have none, such as 10min."],
  ["speed", "Speed in km/h", "Without a map. 30 if blank."],
  ["time_limit", "Seconds to search", "Blank suits the size of the day."],
  ["max_late", "Lateness allowed", "Such as 15min. None if blank."],
  ["max_overtime", "Overtime allowed", "Such as 30min. None if blank."],
  ["traffic", "Slow hours", "Such as 07:00-09:00=0.6"],
  ["date", "Only this date", "For an export of several days."],
  ["balance", "Even out", [["", "nothing"], ["duration", "hours"], ["stops", "stops"]]],
  ["fewest_vehicles", "Aim for", [["", "the lowest cost"], ["true", "the fewest vehicles"]]],
  ["open_routes", "Routes end", [["", "back at the depot"], ["true", "at the last stop"]]],
  ["decimal", "Decimal mark", [["", "as the file shows"], ["point", "point"], ["comma", "comma"]]],
  ["date_order", "03/04 means", [["", "as the file shows"], ["dmy", "3 April"], ["mdy", "March 4"]]],
  ["time_unit", "Bare numbers are", [["", "as the file shows"], ["seconds", "seconds"], ["minutes", "minutes"], ["hours", "hours"]]],
  ["timezone", "Time zone", "For dates on which the clocks change, such as Europe/Vienna."],
  ["break_duration", "Length of a break", "For vehicles whose break has none, such as 45min."],
  ["finish_in_window", "Within its window, service", [["", "starts"], ["true", "starts and ends"]]],
  ["leave_early", "Vehicles leave", [["", "as late as helps"], ["true", "when the shift starts"]]],
];
// Like SETTINGS, but for the next upload alone: a later export must not lose its hidden rows unnoticed.
const FILE_SETTINGS = [
  ["sheet", "Sheet", "For a workbook with several."],
  ["encoding", "Encoding", "Such as cp1250. Detected if blank."],
  ["hidden_rows", "Hidden rows", [["", "refuse the file"], ["include", "include"], ["skip", "skip"]]],
];
let fileOptions = {};

function createFileSettings() {
  const fields = FILE_SETTINGS.map(([option, label, more]) => createSettingField(option, label, more, fileOptions[option] ?? "", (text) => (fileOptions[option] = text.trim())));
  return make("details", "file-settings", { open: Object.values(fileOptions).some(Boolean) }, element("summary", "", "File settings"), element("div", "fields", ...fields));
}

function clearFileOptions() {
  fileOptions = {};
  document.querySelector(".file-settings")?.replaceWith(createFileSettings());
}

function createSettingField(option, label, more, value, save) {
  return Array.isArray(more) ? field(label, choiceBox(label, more, value, save)) : field(label, textBox(option, label, value, save), more);
}

/** Each leads to its row. */
function faultNotices(day) {
  return day.view.faults.map((fault) => {
    const subject = fault.cause.startsWith("there is no depot") ? "depots" : fault.file;
    const where = [TABLE_NAMES[subject], fault.row ? `row ${whole(fault.row)}` : ""].filter(Boolean).join(", ");
    const show = () => {
      history.pushState(null, "", day.address(subject === "stops" ? "orders" : "vehicles"));
      route().then(() => showRow(subject, Math.max(fault.row - 1, 0)));
    };
    return callout("bad", element("span", "", element("b", "", where && `${where}: `), faultText(fault)), subject in TABLE_NAMES ? plain("Show", show) : "");
  });
}

function doubtNotices(day) {
  const doubts = Object.entries(day.view.doubts);
  if (!doubts.length) return [];
  const rows = doubts.slice(0, MOST_DOUBTS).map(([stop, doubt]) => [
    button("link", () => showRow("stops", day.tables.rowsOf[stop][0]), stop),
    doubt,
    day.view.page ? plain("Put on the map", () => board.startPlacing(stop)) : "",
  ]);
  const more = doubts.length > MOST_DOUBTS ? [element("p", "aside", `and ${whole(doubts.length - MOST_DOUBTS)} more`)] : [];
  return [sheet(`Addresses to check (${whole(doubts.length)})`, table(["Order", "What was found", ""], rows), ...more)];
}

function warningNotices(day) {
  const doubts = Object.values(day.view.doubts);
  const others = day.view.warnings.filter((warning) => !doubts.some((doubt) => warning.includes(doubt)));
  return others.map((warning) => callout("warn", faultText({ cause: warning })));
}

function nextStep(day, title, lead, step, text) {
  return element("div", "heading", element("div", "", element("h1", "", title), element("p", "lead", lead)), link("primary", day.address(step), text));
}

function ordersScreen(day) {
  return [
    nextStep(day, "Orders", "Above each column is what it became. Correct that once, and it is remembered. Any cell can be changed.", "vehicles", "Next: vehicles"),
    ...faultNotices(day),
    ...warningNotices(day),
    ...doubtNotices(day),
    sheet(counted(day.tables.stops.rows.length, "row"), ...grid(day, "stops"), createFileSettings()),
  ];
}

function settingFields(day) {
  const maps = [...app.maps.map((name) => [name, name]), ["none", "straight lines"]];
  return [["roads", "Roads", maps], ...SETTINGS].map(([option, label, more]) => {
    const value = String(day.tables.options[option] ?? (option === "roads" ? maps[0][0] : ""));
    const save = (text) => day.edit("options", { options: { [option]: text.trim() || null } });
    return createSettingField(option, label, more, value, save);
  });
}

function vehiclesScreen(day) {
  return [
    nextStep(day, "Vehicles", "The vehicles, the depots and the settings are kept for the days to come.", "plan", "Next: plan"),
    ...faultNotices(day),
    ...["fleet", "depots"].flatMap((subject) => day.tables[subject].warnings ?? []).map((cause) => callout("warn", faultText({ cause }))),
    sheet("Vehicles", element("p", "lead", "A row for each vehicle or kind. Capacity is in the unit of the orders' loads."), ...grid(day, "fleet"), createFileSettings()),
    sheet("Depots", element("p", "lead", "Where the vehicles load. None is needed here if the orders have a row called depot."), ...grid(day, "depots")),
    sheet("Settings", element("div", "fields", ...settingFields(day))),
  ];
}
