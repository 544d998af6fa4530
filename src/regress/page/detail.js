// The right-hand side: all that is known of the chosen task or property.

const excerpts = data("excerpts");
const waveformNumbers = new Map(data("waveforms"));

// A longer list shows this many items, and a button for the rest.
const SHORT_LIST = 50;

function shortened(tag, classes, items, show) {
  const node = element(tag, classes, items.slice(0, SHORT_LIST).flatMap(show));
  if (items.length <= SHORT_LIST) return node;
  const more = button(`Show all ${items.length}`, () => {
    more.remove();
    items.slice(SHORT_LIST).flatMap(show).forEach((item) => node.append(item));
  });
  return element("div", "", node, more);
}

const section = (title, ...content) => element("section", "", element("h3", "", title), ...content);

function listing(title, texts) {
  return texts.length > 0 && section(title, shortened("ul", "", texts, (text) => element("li", "", text)));
}

function facts(pairs) {
  const known = pairs.filter(([, value]) => value);
  return element("dl", "", known.flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]));
}

// The path cannot name a scheme or a host.
function fileLink(path, label) {
  const href = "./" + path.split("/").map(encodeURIComponent).join("/");
  return Object.assign(element("a", "", label), { href });
}

const heading = (task, property) =>
  element("h2", "", status(task, property), element("bdi", "", (property ?? task).name), tags(task, property));

function sourceView({ first, marked: [from, to], lines }) {
  const line = (text, index) => {
    const number = first + index;
    return element("div", number >= from && number <= to ? "marked" : "", element("span", "number", `${number}`), text);
  };
  return element("div", "box source", lines.map(line));
}

// What a proof rests on, boundary by boundary.
function contractsView(task) {
  const boundaries = new Map();
  const add = (boundary, role, text) => {
    if (!boundaries.has(boundary)) boundaries.set(boundary, []);
    boundaries.get(boundary).push([role, text]);
  };
  for (const { instance, module, text } of task.contracts) {
    add([instance, module && `(${module})`].filter(Boolean).join(" "), "guarantees", text);
  }
  for (const it of task.relations) add(it.boundary, it.crosses ? "across" : "one side", it.text);
  if (boundaries.size === 0) return null;
  const clause = ([role, text]) => [element("dt", "", role), element("dd", "", text)];
  const card = ([boundary, clauses]) =>
    element("div", "box contract", element("b", "", boundary), shortened("dl", "", clauses, clause));
  const isProof = task.properties.some((it) => it.status === "proved" || it.status === "unreachable");
  const title = isProof ? "Module boundaries and their contracts" : "Relations found so far";
  return section(title, shortened("div", "", [...boundaries], card));
}

function finding({ status, step, loop_step, safe_steps }) {
  if (loop_step !== null) return `never met: steps ${loop_step} to ${step} repeat for ever`;
  if (step !== null) return `${status} at step ${step}`;
  if (safe_steps !== null) return `no trace of ${counted(safe_steps, "step")} or fewer`;
  return { proved: "holds at every step", unreachable: "no run reaches it" }[status];
}

function propertyDetail(task, property) {
  const excerpt = excerpts[`${task.number}.${property.number}`];
  const number = waveformNumbers.get(property.vcd);
  const vacuity = { true: "vacuous: its condition never comes about, so it checks nothing", false: "not vacuous" };
  const result = [finding(property), property.engine && `by ${property.engine}`].filter(Boolean).join(", ");
  return [
    heading(task, property),
    facts([
      ["Task", isRegression && Object.assign(element("a", "", task.name), { href: addressOf(task) })],
      ["Result", result],
      ["Vacuity", vacuity[property.vacuous]],
      ["Time", duration(property.seconds)],
      ["Last run", property.change && property.previous_status],
      ["Source", property.source],
      ["Trace", isRegression && property.vcd && fileLink(property.vcd, property.vcd)],
    ]),
    excerpt && sourceView(excerpt),
    number !== undefined && section("Waveform", new WaveformView(data(`waveform-${number}`), property).node),
    number === undefined && property.vcd && element("p", "faint", "This page does not hold its waveform."),
    (property.status === "proved" || property.status === "unreachable") && contractsView(task),
  ];
}

function jobLine(job) {
  const notes = [job.slurm_job && `Slurm job ${job.slurm_job}`, job.host, duration(job.seconds)].filter(Boolean);
  const log = fileLink(`${job.folder}/logfile.txt`, "log");
  return element("span", "", fileLink(job.folder, job.folder), log, element("span", "faint", ` ${notes.join(", ")}`));
}

function taskDetail(task) {
  const statuses = new Map();
  for (const { status } of task.properties) statuses.set(status, (statuses.get(status) ?? 0) + 1);
  const link = (property) => {
    const name = Object.assign(element("a", "", property.name), { href: addressOf(task, property) });
    return element("span", "", name, ` ${property.vacuous ? "is vacuous" : finding(property)}`);
  };
  return [
    heading(task),
    task.cause && element("div", `box text ${taskTone(task)}`, task.cause),
    facts([
      ["File", task.file],
      ["Mode", task.mode],
      ["Expected", isRegression && task.expect.join(" or ")],
      ["Time", duration(task.seconds)],
      ["Last run", [task.previous_status, duration(task.previous_seconds)].filter(Boolean).join(", ")],
      ["Properties", [...statuses].map(([status, count]) => `${count} ${status}`).join(", ")],
      ["Held back by", task.holding_back],
      ["Advice", task.advice],
    ]),
    listing("To look at", task.properties.filter((it) => isRefuted(it) || it.vacuous).map(link)),
    listing("Attempts without a result", task.jobs.flatMap((job) => job.lost)),
    listing("Warnings", task.warnings),
    listing("Properties removed since the last run", task.removed_properties),
    contractsView(task),
    listing("Jobs", task.jobs.map(jobLine)),
  ];
}

function showDetail(task, property) {
  const parts = property ? propertyDetail(task, property) : taskDetail(task);
  byId("detail").replaceChildren(element("div", property?.status === "reached" ? "covered" : "", parts));
  byId("detail").scrollTop = 0;
}
