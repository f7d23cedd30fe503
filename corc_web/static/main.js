// Which screen the address names, and keeping it up to date.

const STEPS = { orders: "Orders", vehicles: "Vehicles", plan: "Plan", handout: "Hand out" };
const SCREENS = { orders: ordersScreen, vehicles: vehiclesScreen, handout: handoutScreen };
// Milliseconds between looks at a search, and at anything else.
const [QUICK_LOOK, SLOW_LOOK] = [300, 1500];
const app = { day: null, place: "", step: "", visit: 0, lookedAt: 0 };

function showScreen(contents) {
  byId("board").hidden = Boolean(contents);
  byId("screen").hidden = !contents;
  if (contents) redraw(byId("screen"), element("div", "column", ...contents));
}

function renderTop() {
  const view = app.day?.view;
  for (const id of ["day-name", "steps", "undo", "saved"]) byId(id).hidden = !view;
  document.title = view ? `${view.name} · CoRC` : "CoRC";
  if (!view) return;
  if (document.activeElement !== byId("day-name")) byId("day-name").value = view.name;
  Object.assign(byId("undo"), { disabled: !view.undo || Boolean(view.search), title: view.undo && `Undo: ${view.undo} (Ctrl+Z)` });
  const steps = Object.entries(STEPS).map(([step, text]) => Object.assign(link("", app.day.address(step), text), { ariaCurrent: step === app.step && "page" }));
  byId("steps").replaceChildren(...steps);
}

function render() {
  const { day, step } = app;
  renderTop();
  if (!day?.view) return;
  if (SCREENS[step]) return showScreen(SCREENS[step](day));
  if (!day.view.page) {
    const faults = [...faultNotices(day), ...(day.view.broken ?? []).map((fault) => callout("bad", fault))];
    return showScreen([element("h1", "", "Mend these first"), ...faults]);
  }
  showScreen(null);
  board.show(day.id, day.view.page);
}

async function route() {
  const parameters = new URLSearchParams(location.hash.slice(1));
  if (parameters.get("token") || parameters.get("code")) {
    history.replaceState(null, "", "#/");
    const token = parameters.get("token") || (await redeemSignInCode(parameters.get("code")));
    if (token) localStorage.setItem("corc-token", token);
  }
  const [, place = "", id, step = "plan"] = location.hash.split("/");
  const visit = ++app.visit;
  const show = (contents) => visit === app.visit && showScreen(contents);
  if (place !== "day" || id !== app.day?.id) {
    const day = place === "day" ? new OpenDay(id, () => app.day === day && render()) : null;
    Object.assign(app, { day });
    board.placing = null;
    byId("saved").textContent = "";
  }
  Object.assign(app, { place, step });
  renderTop();
  try {
    if (!app.roles || !place) Object.assign(app, await call("app/days"));
    if (app.day?.view) render();
    else if (app.day) await app.day.refresh();
    else if (place === "service") show(await serviceScreen());
    else if (place === "job") {
      const page = await call(`v1/jobs/${encodeURIComponent(id)}/page`);
      if (show(null) !== false) board.show(id, page);
    } else show(homeScreen(app.days));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    app.place = "";
    show(error.status === 401 ? signInScreen() : [sheet("That did not open", callout("bad", error.message), element("div", "buttons", plain("Try again", route), link("plain", "#/", "All days")))]);
  }
}

/** For a search's progress, and for what another tab has done. Rows must not shift under someone who is typing. */
async function look() {
  const { day, place, visit } = app;
  app.lookedAt = performance.now();
  const isBusy = document.hidden || byId("dialog").open || document.activeElement.matches("#screen input, #screen select");
  try {
    if (day?.view && (day.view.search || !isBusy)) await day.refresh();
    const contents = place === "service" && !isBusy && (await serviceScreen());
    if (contents && visit === app.visit) showScreen(contents);
    if (byId("saved").textContent === "No connection") byId("saved").textContent = "";
  } catch (error) {
    if ([401, 404].includes(error.status)) (app.day = null), route();
    else if (byId("saved").textContent !== "Not saved") byId("saved").textContent = "No connection";
  }
}

async function keepLooking() {
  if (app.day?.view?.search || performance.now() - app.lookedAt > SLOW_LOOK) await look();
  setTimeout(keepLooking, QUICK_LOOK);
}

function onKey(event) {
  if (event.target.matches("input, select") || byId("dialog").open) return;
  if (event.key === "z" && (event.ctrlKey || event.metaKey)) byId("undo").click();
  else if (!byId("board").hidden) board.onKey(event);
}

byId("undo").addEventListener("click", () => app.day?.edit("undo"));
byId("day-name").addEventListener("change", ({ target }) => target.value.trim() && app.day.edit("name", { name: target.value.trim() }));
byId("search").addEventListener("input", () => board.showList());
byId("fit").addEventListener("click", () => board.map.fitPlan());
byId("board").addEventListener("pointerdown", grab, { capture: true });
NARROW.addEventListener("change", () => ((board.page = null), render()));
addEventListener("keydown", onKey);
addEventListener("hashchange", route);
addEventListener("unhandledrejection", ({ reason }) => showTrouble(reason.message));
addEventListener("beforeunload", (event) => app.day?.waiting && event.preventDefault());
route();
keepLooking();
