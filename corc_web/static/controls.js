// The app's buttons, fields and dialogs. As on the plan's page, users' text only ever becomes text nodes.

const make = (tag, className, properties, ...children) => Object.assign(element(tag, className, ...children), properties);
const primary = (text, onClick) => button("primary", onClick, text);
const plain = (text, onClick) => button("plain", onClick, text);
const link = (className, href, ...children) => make("a", className, { href }, ...children);
const field = (label, control, hint = "") => element("label", "field", element("span", "", label), control, element("small", "", hint));
const sheet = (title, ...contents) => element("section", "sheet", element("h2", "", title), ...contents);
const callout = (kind, ...contents) => element("div", `notice ${kind}`, ...contents);

/** `key` lets the focus, and what is being typed, outlast a redrawing. */
function textBox(key, label, value, onChange, more = {}) {
  const box = make("input", "", { defaultValue: value, ariaLabel: label, autocomplete: "off", ...more });
  box.dataset.key = key;
  box.addEventListener("change", () => box.isConnected && !redrawing && onChange(box.value));
  return box;
}

/** `choices` are pairs of a value and its text. */
function choiceBox(label, choices, value, onChange) {
  const box = make("select", "", { ariaLabel: label }, ...choices.map(([each, text]) => make("option", "", { value: each }, text)));
  box.value = value;
  box.dataset.key = label;
  box.addEventListener("change", () => onChange(box.value));
  return box;
}

function fileButton(className, text, onFile) {
  const input = make("input", "", { type: "file", hidden: true, onchange: () => input.files[0] && onFile(input.files[0]) });
  input.addEventListener("click", () => (input.value = "")); // Otherwise, choosing the same file again fires no event.
  return element("span", "", button(className, () => input.click(), text), input);
}

function table(headers, rows) {
  const line = (tag, cells) => element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  return element("table", "listing", element("thead", "", line("th", headers)), element("tbody", "", ...rows.map((row) => line("td", row))));
}

let redrawing = false;

/** Replaces a node's contents, and keeps the focus, what is being typed, and how far its tables are scrolled. */
function redraw(node, ...contents) {
  const active = node.contains(document.activeElement) ? document.activeElement : null;
  const scrolls = [...node.querySelectorAll(".scroll")].map((each) => [each.scrollLeft, each.scrollTop]);
  redrawing = true;
  node.replaceChildren(...contents);
  redrawing = false;
  node.querySelectorAll(".scroll").forEach((each, index) => each.scrollTo(...(scrolls[index] ?? [0, 0])));
  const same = active?.dataset.key && [...node.querySelectorAll("[data-key]")].find((each) => each.dataset.key === active.dataset.key);
  if (!same) return;
  same.focus({ preventScroll: true });
  if (active.type !== "text") return;
  if (active.value !== active.defaultValue && active.value !== same.value) {
    same.value = active.value;
    // A value that a script has put there raises no change of its own.
    same.addEventListener("blur", () => same.dispatchEvent(new Event("change")), { once: true });
  }
  same.setSelectionRange(active.selectionStart, active.selectionEnd);
}

/** Resolves to whether it was confirmed. */
function ask(title, confirmation, ...contents) {
  const dialog = byId("dialog");
  const confirm = make("button", "primary", { value: "yes" }, confirmation);
  const cancel = make("button", "plain", { type: "button", onclick: () => dialog.close("") }, "Close");
  const buttons = element("div", "buttons end", cancel, ...(confirmation ? [confirm] : []));
  const form = element("form", "", element("h2", "", title), ...contents, buttons);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    dialog.close("yes");
  });
  dialog.replaceChildren(form);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true }));
}

function showTrouble(text, retry) {
  const dismiss = () => (byId("trouble").hidden = true);
  const again = retry ? [plain("Try again", () => (dismiss(), retry()))] : [];
  byId("trouble").replaceChildren(element("span", "", text), ...again, plain("Dismiss", dismiss));
  byId("trouble").hidden = false;
}
