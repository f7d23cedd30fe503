// Moving a stop by dragging it, from and to any of the map, the lists and the timeline.

const DRAG_PIXELS = 6;
// With more stops in view than this, dragging pans the map, unless it starts on the picked stop.
const MOST_GRABBABLE = 400;

const within = (node, { clientX, clientY }) => {
  const { left, top } = node.getBoundingClientRect();
  return { offsetX: clientX - left, offsetY: clientY - top };
};

/** The place and the route under the pointer, and whether a drop there goes `before` that place. */
function pointedAt(event) {
  const { plan, map, timeline } = board;
  const node = document.elementFromPoint(event.clientX, event.clientY);
  const row = node?.closest("[data-place], [data-vehicle]");
  if (row?.dataset.vehicle !== undefined) return { place: NONE, vehicle: row.dataset.vehicle, row };
  let found = { place: NONE, route: NONE };
  if (row) {
    const place = Number(row.dataset.place);
    found = { place, route: plan.routeOf(place), before: within(row, event).offsetY < row.offsetHeight / 2, row };
  } else if (node?.closest("#map")) {
    const { offsetX, offsetY } = within(byId("map"), event);
    found = map.view().pick(offsetX, offsetY, map.depotLegs);
  } else if (node?.closest("#lanes canvas")) {
    const at = within(node, event);
    const hit = timeline.hit(at);
    if (hit) {
      const [places, time] = [numbersFrom(...plan.range(hit.route)), timeline.frame().time(at.offsetX)];
      const own = hit.call === NONE ? NONE : plan.days.places[hit.call];
      const earlier = places.findLast((place) => plan.days.startAt(place) <= time);
      found = { route: hit.route, place: own !== NONE ? own : (earlier ?? places[0]), before: own === NONE && earlier === undefined, isNear: own === NONE };
    }
  }
  return { ...found, vehicle: plan.vehicles[found.route] };
}

/** The edit that a drop would make, in fields and in words. */
function moveTo({ place, route, vehicle, before }, dragged) {
  const { plan } = board;
  if (vehicle === undefined || place === dragged) return null;
  if (place === NONE) return [{ vehicle, best: true }, `to ${vehicle}`];
  const after = before ? place - 1 - (place - 1 === dragged) : place;
  if (after < plan.starts[route]) return [{ vehicle, after: null }, `first on ${vehicle}`];
  return [{ vehicle, after: plan.idOf(after) }, `after ${plan.labelOf(after)}, on ${vehicle}`];
}

function grab(start) {
  const { plan, map } = board;
  if (start.button || !app.day?.view.hasPlan || app.day.view.search || board.placing) return;
  const { place, row, isNear } = pointedAt(start);
  if (place < plan.firstStop || place >= plan.placeCount || isNear) return;
  const onMap = start.target.closest("#map");
  const isCrowded = onMap && map.view().places(0, plan.placeCount, MOST_GRABBABLE).length > MOST_GRABBABLE;
  // A finger on a row scrolls the list, unless it is on the grip.
  if ((isCrowded && place !== map.selection.place) || (row && start.pointerType === "touch" && !start.target.closest(".grip"))) return;
  const [ghost, listening] = [element("div", "ghost"), new AbortController()];
  let [move, marked] = [null, null];
  const on = (kind, handle) => addEventListener(kind, handle, { signal: listening.signal, capture: true });
  const end = () => {
    listening.abort();
    ghost.remove();
    marked?.classList.remove("target");
    map.leaflet.dragging.enable();
    document.body.classList.remove("dragging");
  };
  map.leaflet.dragging.disable();
  on("pointermove", (event) => {
    if (!ghost.isConnected && Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) < DRAG_PIXELS) return;
    const target = pointedAt(event);
    move = board.plan === plan ? moveTo(target, place) : null;
    marked?.classList.remove("target");
    (marked = move && target.row)?.classList.add("target");
    ghost.replaceChildren(element("b", "", plan.labelOf(place)), ` ${move?.[1] ?? ""}`);
    Object.assign(ghost.style, { left: `${event.clientX + 14}px`, top: `${event.clientY + 10}px` });
    document.body.append(ghost);
    document.body.classList.add("dragging");
  });
  on("pointerup", () => {
    if (ghost.isConnected) {
      // Letting go is no click.
      addEventListener("click", (event) => event.stopPropagation(), { capture: true, signal: AbortSignal.timeout(50) });
      board.picked = { stop: plan.idOf(place) };
    }
    end();
    if (move) app.day.edit("move", { stop: plan.idOf(place), ...move[0] });
  });
  on("pointercancel", end);
  on("keydown", (event) => event.key === "Escape" && end());
}
