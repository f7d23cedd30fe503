// Cost and served share over the time of the search.

const CHART = { width: 328, height: 170, left: 52, right: 316, top: 12, bottom: 146 };

function svgElement(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** The least round number that is `rough` or more. */
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 2.5, 5, 10].find((factor) => factor * power >= rough * (1 - 1e-9));
}

/** A few round numbers that span `low` to `high`. */
function roundTicks(low, high) {
  const step = roundStep((high - low) / 4);
  const first = Math.floor(low / step + 1e-9);
  return Array.from({ length: Math.ceil(high / step - 1e-9) - first + 1 }, (_, index) => (first + index) * step);
}

/** Steps rather than slopes: the best plan holds until a better one is found. */
function stepChart({ title, times, values, duration, colour, text, tickText, ceiling = Infinity }) {
  const [low, high] = extent(values);
  const margin = high - low > 1e-5 * high ? 0 : high / 100 || 1;
  const levels = roundTicks(Math.max(low - margin, 0), Math.min(high + margin, ceiling));
  const x = (time) => CHART.left + (time / duration) * (CHART.right - CHART.left);
  const y = (value) => CHART.bottom - ((value - levels[0]) / (levels.at(-1) - levels[0])) * (CHART.bottom - CHART.top);
  const svg = svgElement("svg", { viewBox: `0 0 ${CHART.width} ${CHART.height}`, role: "img", "aria-label": title });
  for (const level of levels) {
    svg.append(
      svgElement("line", { x1: CHART.left, x2: CHART.right, y1: y(level), y2: y(level) }),
      svgElement("text", { x: CHART.left - 6, y: y(level) + 3.5, "text-anchor": "end" }, tickText(level)),
    );
  }
  for (const time of roundTicks(0, duration).filter((tick) => tick <= duration * (1 + 1e-9))) {
    svg.append(svgElement("text", { x: x(time), y: CHART.bottom + 17, "text-anchor": "middle" }, `${exact(time)} s`));
  }
  const steps = values.map((value, index) => `H${x(times[index])}V${y(value)}`).join("");
  const marker = svgElement("circle", { r: 3.5, fill: colour });
  svg.append(svgElement("path", { d: `M${x(times[0])} ${y(values[0])}${steps}H${CHART.right}`, stroke: colour }), marker);

  const reading = element("span", "aside");
  const read = (index) => {
    marker.setAttribute("cx", x(times[index]));
    marker.setAttribute("cy", y(values[index]));
    reading.textContent = `${text(values[index])} at ${tenths(times[index])} s`;
  };
  svg.addEventListener("pointermove", (event) => {
    const pointer = (event.offsetX * CHART.width) / svg.clientWidth;
    read(Math.max(times.findLastIndex((time) => x(time) <= pointer), 0));
  });
  svg.addEventListener("pointerleave", () => read(values.length - 1));
  read(values.length - 1);
  return element("div", "chart", element("div", "line", element("h3", "", title), reading), svg);
}

function progressOf({ history, summary }) {
  const notes = summary.notes.map((note) => element("p", "hint", note));
  if (!history.length) return [element("p", "hint", "This plan has no record of its search."), ...notes];
  const [times, costs, shares] = [0, 1, 2].map((column) => history.map((milestone) => milestone[column]));
  const axis = { times, duration: Math.max(summary.seconds, times.at(-1)) || 1 };
  const compact = numberFormat({ notation: "compact", maximumSignificantDigits: 6 });
  const share = { text: percent, tickText: (value) => `${sixDigits(value)}%`, ceiling: 100 };
  return [
    stepChart({ ...axis, title: "Cost", values: costs, colour: "#2563eb", text: amount, tickText: compact }),
    stepChart({ ...axis, ...share, title: "Served share", values: shares, colour: "#0d9468" }),
    ...notes,
  ];
}
