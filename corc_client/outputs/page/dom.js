// Building elements and printing numbers.

const byId = (id) => document.getElementById(id);

/** Strings among the children become text nodes, so a user's text is never read as markup. */
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function button(className, onClick, ...children) {
  const node = element("button", className, ...children);
  node.addEventListener("click", onClick);
  return node;
}

const isShown = (node) => Boolean(node) && node.getClientRects().length > 0;

/** A row's small second line, if there is anything to put in it. */
const secondLine = (text) => (text ? [element("span", "aside second", text)] : []);

function swatch(colour) {
  const node = element("span", "swatch");
  node.style.background = colour;
  return node;
}

/** The contents of a <dl>, from pairs of a label and a value. */
function figures(pairs) {
  return pairs.map(([label, value]) => element("div", "", element("dt", "", label), element("dd", "", value)));
}

const numberFormat = (options) => new Intl.NumberFormat("en", options).format;
const exact = numberFormat({ maximumFractionDigits: 9 });
const whole = numberFormat({ maximumFractionDigits: 0 });
const tenths = numberFormat({ maximumFractionDigits: 1 });
const sixDigits = numberFormat({ maximumSignificantDigits: 6 });
const amount = (value) => (value >= 1e5 ? whole(value) : sixDigits(value));
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

function dateText(milliseconds, more = {}) {
  return new Date(milliseconds).toLocaleDateString("en-GB", { day: "numeric", month: "short", timeZone: "UTC", ...more });
}

/** Rounded down, so that only everything is 100%. */
const percent = (value) => `${exact(Math.floor(value * 100 + 1e-9) / 100)}%`;
