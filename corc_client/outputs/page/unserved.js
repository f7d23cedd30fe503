// The stops that are left out, grouped by reason, under the plan's own account of why.

// A longer explanation starts folded, so that it leaves room for the list.
const SHORT_EXPLANATION = 100;

/** The places for each reason's text, the commonest reason first. */
function unservedByReason(plan) {
  const groups = new Map();
  for (let place = plan.firstUnserved; place < plan.listedCount; place++) {
    const reason = plan.reasonOf(place);
    if (!groups.has(reason)) groups.set(reason, []);
    groups.get(reason).push(place);
  }
  return [...groups].sort(([, a], [, b]) => b.length - a.length);
}

function explanationOf(plan) {
  const text = plan.summary.explanation?.text;
  if (!text) return [];
  const callout = element("p", "callout", text);
  if (text.length <= SHORT_EXPLANATION) return [callout];
  const toggle = () => {
    const folded = callout.classList.toggle("folded");
    more.textContent = folded ? "Read all" : "Show less";
    more.setAttribute("aria-expanded", !folded);
  };
  const more = button("action more", toggle);
  toggle();
  return [callout, more];
}

function setUpUnserved(plan, list) {
  const groups = unservedByReason(plan);
  const choices = [["all", groups.flatMap(([, places]) => places)], ...groups];
  const box = byId("reason");
  box.append(...choices.map(([reason, places]) => element("option", "", `${whole(places.length)} · ${reason}`)));
  box.addEventListener("change", () => list.show(choices[box.selectedIndex][1]));
  box.parentElement.hidden = !groups.length;
  byId("unserved").prepend(...explanationOf(plan));
  byId("unserved").append(list.show(choices[0][1]).node);
}
