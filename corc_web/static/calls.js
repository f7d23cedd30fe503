// Calls to the server, and the day that is open. The server holds everything, so a reload loses nothing.

class Refusal extends Error {
  constructor(status, { error, faults = [] }) {
    super(faults.length ? faults.map(faultText).join(" ") : error);
    this.status = status;
  }
}

async function request(path, body, method = body === undefined ? "GET" : "POST") {
  const token = localStorage.getItem("corc-token");
  const options = { method, headers: token ? { Authorization: `Bearer ${token}` } : {} };
  const response = await fetch(path, { ...options, body: body instanceof Blob ? body : JSON.stringify(body) }).catch(() => {
    throw new Refusal(0, { error: "CoRC cannot be reached. Is it still running?" });
  });
  if (response.ok) return response;
  throw new Refusal(response.status, await response.json().catch(() => ({ error: `The server failed (${response.status}).` })));
}

const call = async (...settings) => (await request(...settings)).json();

/** Resolves to the token, or to null if `code` was already used or has expired. */
async function redeemSignInCode(code) {
  const response = await fetch("app/sign-in", { method: "POST", headers: { "X-Sign-In-Code": code } }).catch(() => null);
  return response?.ok ? (await response.json()).token : null;
}

async function download(path, name) {
  const address = URL.createObjectURL(await (await request(path)).blob());
  make("a", "", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

// Messages name options in backticks. These are where the app has them.
const OPTION_PLACES = {
  columns: "the list above the column",
  ignore: "“just text” above the column",
  depot: "a depot under Vehicles",
  depots: "a file of depots",
  fleet: "a table under Vehicles",
  capacity: "a capacity under Vehicles",
  roads: "corc-web --roads FILE.osm.pbf",
  geocoder: "table from corc geocode",
  matrix: "a matrix through the API",
  mapping: "list above the columns",
  vehicles: "“how many” under Vehicles",
  shift: "a shift under Vehicles",
  max_distance: "a max_distance column under Vehicles",
  break_after_driving: "a break_after_driving column under Vehicles",
  where: "a file with only the rows to plan",
  ignore_constraints: "“just text” above the column",
  encoding: "“Encoding” under File settings, then choose the file again",
  separator: "a copy saved as CSV UTF-8",
  sheet: "“Sheet” under File settings, then choose the file again",
  fleet_sheet: "“Sheet” under File settings, or a workbook with only that sheet",
  depots_sheet: "“Sheet” under File settings, or a workbook with only that sheet",
  include_hidden_rows: "“Hidden rows: include” under File settings",
  skip_hidden_rows: "“Hidden rows: skip”",
  at: "the time",
};

function faultText({ cause }) {
  const inApp = (_, option, value) => {
    const role = option === "columns" && value?.match(/^(?:\w+\.)?([a-z][^=]*)=/)?.[1];
    if (role) return `“${roleName(role)}” above the column`;
    const [, label, choices] = SETTINGS.find(([name]) => name === option) ?? [];
    const choice = Array.isArray(choices) ? choices.find(([each]) => each === (value ?? "true"))?.[1] : value;
    if (label) return `the setting “${[label, choice].filter(Boolean).join(": ")}”`;
    return OPTION_PLACES[option] ?? `the command line's --${option.replaceAll("_", "-")}`;
  };
  const text = cause.replace(/`([a-z_]+)(?: ([^`]*))?`/g, inApp).replace(/\bpass (?=[“a-z])/g, "use ");
  return `${text[0].toUpperCase()}${text.slice(1).replace(/\.$/, "")}.`;
}

class OpenDay {
  constructor(id, onChange) {
    Object.assign(this, { id, onChange, path: `app/days/${encodeURIComponent(id)}`, queue: Promise.resolve(), waiting: 0 });
  }

  /** One call at a time, so that each edit names the revision that the one before it made. */
  inTurn(work) {
    const done = this.queue.then(work);
    this.queue = done.catch(() => {});
    return done;
  }

  /** The streets behind the routes are large, and change only with the tables. */
  async take(view) {
    if (!view) return;
    if (view.setup !== this.tables?.key) this.tables = await call(`${this.path}/tables`);
    const roads = view.page?.roads;
    if (roads) roads.network = this.network = roads.network ?? this.network;
    [this.before, this.view] = [this.view, view];
    this.onChange();
  }

  refresh() {
    return this.inTurn(async () => this.take(await call(`${this.path}?network=${!this.network}&unless=${this.view?.version ?? ""}`)));
  }

  /** Resolves to whether it was saved. */
  save(path, body) {
    this.waiting++;
    byId("saved").textContent = "Saving…";
    return this.inTurn(async () => {
      try {
        await this.take(await call(`${this.path}/${path()}`, body()));
        byId("saved").textContent = this.waiting > 1 ? "Saving…" : "Saved";
        byId("trouble").hidden = true;
        return true;
      } catch (error) {
        byId("saved").textContent = "Not saved";
        showTrouble(`Not saved: ${error.message}`, error.status === 0 || error.status >= 500 ? () => this.save(path, body) : null);
        if (error.status === 409) await this.take(await call(this.path));
        return false;
      } finally {
        this.waiting--;
      }
    });
  }

  edit(kind, fields = {}) {
    return this.save(() => `edits?network=${kind !== "move"}`, () => ({ seen: this.view.number, edit: { kind, ...fields } }));
  }

  upload(subject, file) {
    return this.save(() => `tables/${subject}?${new URLSearchParams({ name: file.name, seen: this.view.number, ...fileOptions })}`, () => file).then((isSaved) => {
      if (isSaved) clearFileOptions();
      return isSaved;
    });
  }

  stop() {
    return this.save(() => "stop", () => ({}));
  }

  address(step) {
    return `#/day/${this.id}/${step}`;
  }
}
