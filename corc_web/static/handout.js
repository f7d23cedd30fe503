// Sheets, drivers' pages and the other downloads.

const DOWNLOADS = [
  ["pdf", "Route sheets", "To print: a sheet and a loading list for each driver."],
  ["zip", "Drivers' pages", "A page for each driver's phone, and a GPX track."],
  ["xlsx", "Workbook", "Every stop and route, with your own columns."],
  ["html", "Map page", "The whole plan in one file that needs no connection."],
];
const OTHER_DOWNLOADS = ["csv", "json", "geojson", "gpx", "png", "vroom.json", "sol"];

function handoutScreen(day) {
  const { hasPlan, page, name, broken, isStale, search } = day.view;
  if (!hasPlan || !page || search) return [nextStep(day, "Hand out", search ? "The day is still being planned." : "There is no plan to hand out yet.", "plan", "To the plan"), ...faultNotices(day)];
  const plan = new Plan(page);
  const fetchAs = (extension, query = "", suffix = "") => () => download(`${day.path}/plan.${extension}${query}`, `${name}${suffix}.${extension}`);
  const cards = DOWNLOADS.map(([extension, title, text]) => button("download", fetchAs(extension), element("b", "", title), element("span", "aside", text), element("span", "chip", `.${extension}`)));
  const rows = plan.vehicles.map((vehicle, route) => [
    [vehicle, plan.drivers?.[route]].filter(Boolean).join(" · "),
    whole(plan.starts[route + 1] - plan.starts[route]),
    plan.days ? plan.clock.stretch(plan.days.departure[route], plan.days.finish[route]) : "",
    plan.distanceText(plan.distances[route]),
    plain("Sheet", fetchAs("pdf", `?${new URLSearchParams({ vehicle })}`, ` ${vehicle}`)),
  ]);
  const doubts = [
    ...broken.map((fault) => callout("bad", `This plan breaks a rule. ${faultText({ cause: fault })}`)),
    ...(isStale ? [callout("warn", "The orders or vehicles have changed since this plan was made.")] : []),
    ...(plan.summary.unserved ? [callout("warn", `Left out, and on no sheet: ${counted(plan.summary.unserved, "order")}.`)] : []),
  ];
  return [
    element("div", "heading", element("h1", "", "Hand out"), day.view.isTold ? "" : plain("The drivers have this plan", () => day.edit("told"))),
    ...doubts,
    element("div", "downloads", ...cards),
    ...(day.view.isTold ? [sheet("Since the drivers were told", ...changedDrivers(day))] : []),
    sheet("Routes", element("div", "scroll", table(["Vehicle", "Stops", "Hours", "Distance", ""], rows))),
    sheet("For other programs", element("div", "buttons", ...OTHER_DOWNLOADS.map((extension) => plain(`.${extension}`, fetchAs(extension))))),
  ];
}
