"use strict";

const key = `corc-ticks-${document.body.dataset.key}`;
const ticks = [...document.querySelectorAll(".tick input")];
const byId = (id) => document.getElementById(id);

function show() {
  const done = ticks.filter((tick) => tick.checked).length;
  const next = ticks.find((tick) => !tick.checked);
  for (const tick of ticks) {
    tick.closest(".entry").classList.toggle("done", tick.checked);
    tick.closest(".entry").classList.toggle("next", tick === next);
  }
  byId("count").textContent = `${done} of ${ticks.length} done`;
  Object.assign(document.querySelector("progress"), { max: ticks.length, value: done });
  byId("next").disabled = !next;
  byId("clear").hidden = !done;
}

// Some viewers of attachments give a page no storage.
function withStorage(use) {
  try {
    use(localStorage);
  } catch {
    byId("unsaved").hidden = false;
  }
  show();
}

function save() {
  withStorage((storage) => storage.setItem(key, ticks.map((tick) => Number(tick.checked)).join("")));
}

function restore() {
  withStorage((storage) => {
    const saved = storage.getItem(key) ?? "";
    ticks.forEach((tick, index) => (tick.checked = saved[index] === "1"));
  });
}

for (const tick of ticks) tick.addEventListener("change", save);
// The page may be open twice.
addEventListener("storage", restore);
byId("next").addEventListener("click", () => document.querySelector(".next").scrollIntoView());
byId("clear").addEventListener("click", () => {
  if (!confirm("Clear every tick?")) return;
  for (const tick of ticks) tick.checked = false;
  save();
});
if (/Android/.test(navigator.userAgent)) {
  for (const link of document.querySelectorAll("[data-geo]")) Object.assign(link, { href: link.dataset.geo, target: "" });
}
byId("progress").hidden = false;
restore();
