// The first screen: bring a day, or open, compare and delete earlier ones.

async function startDay(file) {
  const { id } = await call(`app/days?${new URLSearchParams({ name: file?.name ?? "", ...fileOptions })}`, file ?? {});
  clearFileOptions();
  byId("trouble").hidden = true;
  location.hash = `#/day/${id}/${file ? "orders" : "plan"}`;
}

function dropZone() {
  const zone = element(
    "section",
    "drop",
    element("h1", "", "Plan a day"),
    element("p", "", "Drop today's orders here, as your system exports them: CSV or a workbook, with addresses or coordinates."),
    element("div", "buttons", fileButton("primary", "Choose a file", startDay), plain("Try an example", () => startDay())),
    createFileSettings(),
  );
  zone.addEventListener("dragover", (event) => (event.preventDefault(), zone.classList.add("over")));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    if (event.dataTransfer.files[0]) startDay(event.dataTransfer.files[0]);
  });
  return zone;
}

const DAY_FIGURES = {
  Stops: ({ customers }) => [customers, whole],
  "Left out": ({ unserved }) => [unserved, whole],
  Vehicles: ({ vehicles_used }) => [vehicles_used, whole],
  Distance: ({ distance, inMetres }) => [distance, inMetres ? (metres) => `${tenths(metres / 1000)} km` : amount],
  Hours: ({ duration }) => [duration, (seconds) => tenths(seconds / 3600)],
  Cost: ({ cost }) => [cost, amount],
};

function figureText(figure, day) {
  const [value, format] = figure(day);
  return value === undefined ? "–" : format(value);
}

function compareDays(days) {
  const change = (figure) => {
    const [[first], [second]] = days.map(figure);
    return first && second !== undefined ? `${second >= first ? "+" : "−"}${tenths(Math.abs(100 * (second / first - 1)))}%` : "";
  };
  const rows = Object.entries(DAY_FIGURES).map(([name, figure]) => [name, ...days.map((day) => figureText(figure, day)), change(figure)]);
  ask("Two days compared", "", table(["", ...days.map((day) => day.name), "Change"], rows));
}

function homeScreen(days) {
  const chosen = new Set();
  const compare = make("button", "plain", { disabled: true, onclick: () => compareDays(days.filter((day) => chosen.has(day)).reverse()) }, "Compare two");
  const tick = (day) =>
    make("input", "", {
      type: "checkbox",
      ariaLabel: `Compare ${day.name}`,
      onchange: () => {
        if (!chosen.delete(day)) chosen.add(day);
        compare.disabled = chosen.size !== 2;
      },
    });
  const remove = async (day) => {
    if (!(await ask("Delete this day?", "Delete", element("p", "", `“${day.name}” and all its plans will be gone for good.`)))) return;
    await call(`app/days/${day.id}`, undefined, "DELETE");
    route();
  };
  const rows = days.map((day) => [
    tick(day),
    link("link", `#/day/${day.id}/${day.cost === undefined ? "orders" : "plan"}`, day.name),
    new Date(1000 * day.created).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }),
    ...Object.values(DAY_FIGURES).map((figure) => figureText(figure, day)),
    button("link quiet", () => remove(day), "Delete"),
  ]);
  const listing = element("div", "scroll", table(["", "Day", "Brought", ...Object.keys(DAY_FIGURES), ""], rows));
  return [dropZone(), ...(days.length ? [sheet("Earlier days", listing, element("div", "buttons", compare))] : [])];
}

function signInScreen() {
  const box = make("input", "", { type: "password", required: true, autocomplete: "current-password" });
  const form = element("form", "", field("Token", box), element("div", "buttons", element("button", "primary", "Sign in")));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    localStorage.setItem("corc-token", box.value.trim());
    route();
  });
  const wrong = localStorage.getItem("corc-token") ? [callout("bad", "The server does not know that token.")] : [];
  return [sheet("Sign in", element("p", "lead", "Give your team's token, or the one in the file that corc-web named when it started. The link that it printed works only once."), ...wrong, form)];
}
