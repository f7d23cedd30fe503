// A table that is edited in place, with what each column became above it.

const GRID_ROWS = 50;
const ROLE_NAMES = {
  ...{ text: "just text", lat: "latitude", lon: "longitude", lat_lon: "latitude, longitude", lon_lat: "longitude, latitude" },
  ...{ demand: "load to deliver", pickup: "load to collect", window: "time window", service_duration: "time at the stop" },
  ...{ release: "ready at the depot", count: "how many", vehicle: "must go on vehicle", excluded_vehicle: "must not go on vehicle" },
};
const roleName = (role) => ROLE_NAMES[role] ?? role.replaceAll("_", " ");
// For each table: the first row shown, and the text that rows must hold.
const gridPlaces = {};

function roleBox(day, subject, header) {
  const role = day.tables.mapping[subject]?.[header] ?? day.tables.roles[subject]?.[header]?.role ?? "text";
  const used = role === "text" && app.roles[subject].includes(header) && !day.tables.mapping[subject]?.[header] ? header : role;
  const roles = [...new Set([used, "text", ...app.roles[subject]])].sort((a, b) => roleName(a).localeCompare(roleName(b)));
  const choose = (chosen) => day.edit("role", { table: subject, header, role: chosen });
  // A column with a question has no selected role, so that choosing any role, also the proposed one, answers it.
  const isQuestion = ({ kind, file, column, remedies }) =>
    kind === "ambiguous" && file === subject && column === header && remedies.some(({ option }) => option === "columns");
  const hasQuestion = day.view.faults.some(isQuestion);
  const choices = [...(hasQuestion ? [["", "choose…"]] : []), ...roles.map((each) => [each, roleName(each)])];
  const box = choiceBox(`What ${header} is, in the ${subject}`, choices, hasQuestion ? "" : used, choose);
  box.classList.toggle("used", !hasQuestion && used !== "text");
  box.classList.toggle("faulty", hasQuestion);
  return box;
}

async function addColumn(day, subject) {
  const box = make("input", "", { required: true, maxLength: 200 });
  box.setAttribute("list", "roles");
  const known = make("datalist", "", { id: "roles" }, ...app.roles[subject].map((role) => make("option", "", { value: role })));
  const hint = subject === "fleet" ? "Such as driver, skills, profile or capacity_volume." : "Such as window, priority or notes.";
  if (await ask("Add a column", "Add", field("Header", box, hint), known)) day.edit("role", { table: subject, header: box.value.trim(), role: "" });
}

function showRow(subject, row) {
  gridPlaces[subject] = { first: row - (row % GRID_ROWS), query: "" };
  render();
  const line = byId(`${subject}-${row}`);
  (line?.querySelector(".faulty") ?? line?.querySelector("input"))?.focus();
}

function grid(day, subject) {
  const { headers, rows } = day.tables[subject];
  const place = (gridPlaces[subject] ??= { first: 0, query: "" });
  const faults = day.view.faults.filter((fault) => fault.file === subject && fault.row);
  const matching = [...rows.keys()].filter((row) => !place.query || folded(rows[row].join(" ")).includes(folded(place.query)));
  const first = place.first < matching.length ? place.first : 0;
  const shown = matching.slice(first, first + GRID_ROWS);
  const widths = headers.map((header, column) => Math.min(Math.max(9, ...shown.map((row) => String(rows[row][column]).length)), 32));
  const line = (row) => {
    const own = faults.filter((fault) => fault.row === row + 1);
    const cells = rows[row].map((cell, column) => {
      const save = (text) => day.edit("cell", { table: subject, row, column, text });
      const box = textBox(`${subject} ${row} ${column}`, `${headers[column] ?? "Extra"}, row ${row + 1}`, String(cell), save, { size: widths[column] ?? 9 });
      const fault = own.find((each) => each.column === headers[column]);
      return element("td", "", Object.assign(box, fault ? { className: "faulty", title: faultText(fault) } : {}));
    });
    const remove = make("button", "link quiet", { ariaLabel: `Delete row ${row + 1}`, onclick: () => day.edit("delete_row", { table: subject, row }) }, "×");
    return make("tr", own.length ? "bad" : "", { id: `${subject}-${row}` }, element("th", "", whole(row + 1)), ...cells, element("td", "", remove));
  };
  const getMappingKey = (header, column) => {
    const occurrence = headers.slice(0, column + 1).filter((each) => each === header).length;
    return occurrence > 1 ? `${header} (${occurrence})` : header;
  };
  const head = headers.map((header, column) => element("th", "", element("div", "", header), header ? roleBox(day, subject, getMappingKey(header, column)) : ""));
  const turn = (text, to) => make("button", "plain", { disabled: to < 0 || to >= matching.length, onclick: () => ((place.first = to), render()) }, text);
  const find = textBox(`find ${subject}`, "Find a row", place.query, () => {}, { placeholder: "Find a row" });
  find.addEventListener("input", () => (Object.assign(place, { first: 0, query: find.value }), render()));
  const paging = [find, turn("Previous", first - GRID_ROWS), `${whole(Math.min(first + 1, matching.length))}–${whole(first + shown.length)} of ${whole(matching.length)}`, turn("Next", first + GRID_ROWS)];
  const add = async () => (await day.edit("add_row", { table: subject })) && showRow(subject, rows.length);
  const body = element("table", "grid", element("thead", "", element("tr", "", element("th"), ...head, element("th"))), element("tbody", "", ...shown.map(line)));
  return [
    ...(rows.length ? [element("div", "scroll", body)] : []),
    element(
      "div",
      "buttons",
      plain("Add a row", add),
      plain("Add a column", () => addColumn(day, subject)),
      fileButton("plain", "Take from a file", (file) => day.upload(subject, file)),
      element("span", "spring"),
      ...(rows.length > GRID_ROWS ? paging : []),
    ),
  ];
}
