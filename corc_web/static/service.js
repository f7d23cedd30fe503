// The service at work: its jobs, its workers, and the partitions of a running job.

const MOST_JOBS = 50;
let partitionVersions = new Map();

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function partitionChart(job, partitions) {
  const [[left, right], [bottom, top]] = ["x", "y"].map((axis) => extent(partitions.map((each) => each[axis])));
  const scale = Math.min(700 / (right - left || 1), 240 / (top - bottom || 1));
  const total = partitions.reduce((sum, each) => sum + each.customers, 0);
  const circles = partitions.map(({ id, version, busy, customers, unserved, vehicles, x, y }) => {
    const state = partitionVersions.size && partitionVersions.get(id) !== version ? "traded" : busy ? "busy" : "";
    const position = { cx: 400 + (x - (left + right) / 2) * scale, cy: 170 - (y - (bottom + top) / 2) * scale };
    const title = svg("title", {}, `${counted(customers, "stop")}, ${counted(vehicles, "vehicle")}, ${whole(unserved)} unserved`);
    return svg("circle", { ...position, r: Math.min(3 + 90 * Math.sqrt(customers / total), 46), class: `${state} ${unserved ? "short" : ""}` }, title);
  });
  partitionVersions = new Map(partitions.map(({ id, version }) => [id, version]));
  const trades = Object.entries(job.operations).map(([kind, count]) => `${whole(count)} ${kind.replace("_", " ")}`);
  return sheet(
    `${counted(partitions.length, "partition")} of ${job.name || job.job_id}`,
    element("p", "lead", "Each circle is a partition, where its stops lie. Blue is being searched, amber has just traded, and a red edge has stops unserved."),
    svg("svg", { viewBox: "0 0 800 340", class: "partitions", role: "img", "aria-label": "The partitions" }, ...circles),
    element("p", "aside", trades.join(" · ")),
  );
}

async function serviceScreen() {
  const [jobs, workers] = await Promise.all([call("v1/jobs"), call("v1/workers")]);
  const [largest] = jobs.filter((job) => job.state === "running").sort((a, b) => b.customers - a.customers);
  const partitions = largest ? await call(`v1/jobs/${largest.job_id}/partitions`) : [];
  const jobRows = jobs.slice(-MOST_JOBS).reverse().map((job) => [
    job.partitions ? link("link", `#/job/${job.job_id}`, job.name || job.job_id) : job.name || job.job_id,
    element("span", `chip ${job.state}`, job.state),
    job.owner,
    ...[job.customers, job.unserved, job.vehicles_used].map(whole),
    amount(job.cost),
    tenths(job.seconds),
    ["waiting", "partitioning", "running"].includes(job.state) ? plain("Stop", () => call(`v1/jobs/${job.job_id}/cancel`, {})) : "",
  ]);
  const workerRows = workers.map((worker) => [worker.name, `${worker.busy_processes} of ${worker.processes}`, whole(worker.partitions), whole(worker.slices)]);
  const listing = (headers, rows, empty) => (rows.length ? element("div", "scroll", table(headers, rows)) : element("p", "lead", empty));
  return [
    element("div", "heading", element("h1", "", "Service"), link("link", "docs", "The API for programs")),
    ...(partitions.length ? [partitionChart(largest, partitions)] : []),
    sheet("Workers", listing(["Name", "Processes busy", "Partitions", "Slices solved"], workerRows, "No worker is connected. On its first start, CoRC compiles its solver for a minute or two.")),
    sheet("Jobs", listing(["Job", "State", "Team", "Stops", "Unserved", "Vehicles", "Cost", "Seconds", ""], jobRows, "There are no jobs yet.")),
  ];
}
