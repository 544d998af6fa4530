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

// What the proofs of a task rest on, or that of one property, boundary by boundary.
function contractsView(task, property) {
  const own = (items) => items.filter((it) => !property || it.properties.includes(property.index));
  const boundaries = new Map();
  const add = (boundary, role, text) => {
    if (!boundaries.has(boundary)) boundaries.set(boundary, []);
    boundaries.get(boundary).push([role, text]);
  };
  for (const { instance, module, text } of own(task.contracts)) {
    add([instance, module && `(${module})`].filter(Boolean).join(" "), "guarantees", text);
  }
  for (const it of own(task.relations)) add(it.boundary, it.crosses ? "across" : "one side", it.text);
  if (boundaries.size === 0) return null;
  const clause = ([role, text]) => [element("dt", "", role), element("dd", "", text)];
  const card = ([boundary, clauses]) =>
    element("div", "box contract", element("b", "", boundary), shortened("dl", "", clauses, clause));
  const isProof = task.properties.some((it) => it.status === "proved" || it.status === "unreachable");
  const title = isProof ? "Module boundaries and their contracts" : "Relations found so far";
  return section(title, shortened("div", "", [...boundaries], card));
}

function finding({ status, step, sampled_step, loop_step, safe_steps, missed, needed_depth, clock, cycle }) {
  if (loop_step !== null) return `never met: steps ${loop_step} to ${step} repeat for ever`;
  const shown = status === "failed" ? (sampled_step ?? step) : step;
  if (cycle !== null) return `${status} at cycle ${cycle} of ${clock} (step ${shown})`;
  if (shown !== (sampled_step ?? step)) return `${status} at step ${step}, on the values of step ${sampled_step}`;
  if (step !== null) return `${status} at step ${shown}`;
  if (missed && safe_steps !== null) {
    return `not reached in ${counted(safe_steps, "step")}${needed_depth ? `: it needs depth ${needed_depth}` : ""}`;
  }
  if (safe_steps !== null) return `no trace of ${counted(safe_steps, "step")} or fewer`;
  return { proved: "holds at every step", unreachable: "no run reaches it" }[status];
}

function propertyDetail(task, property) {
  const excerpt = excerpts[`${task.number}.${property.number}`];
  const number = waveformNumbers.get(property.vcd);
  const vacuity = { true: "vacuous: its condition never comes about, so it checks nothing", false: "not vacuous" };
  const renamed = property.previous_name && `as ${property.previous_name}`;
  const result = [finding(property), property.engine && `by ${property.engine}`].filter(Boolean).join(", ");
  return [
    heading(task, property),
    facts([
      ["Task", isRegression && Object.assign(element("a", "", task.name), { href: addressOf(task) })],
      ["Result", result],
      ["Vacuity", property.vacuity_unknown ? "not checked" : vacuity[property.vacuous]],
      ["Time", duration(property.seconds)],
      ["Last run", [property.change && property.previous_status, renamed].filter(Boolean).join(" ")],
      ["Source", property.source],
      ["Trace", isRegression && property.vcd && fileLink(property.vcd, property.vcd)],
    ]),
    excerpt && sourceView(excerpt),
    property.causes.length > 0 && section("Where the values come from", element("div", "box source", property.causes.map((line) => element("div", "", line)))),
    number !== undefined && section("Waveform", new WaveformView(data(`waveform-${number}`), property).node),
    number === undefined && property.vcd && element("p", "faint", "This page does not hold its waveform."),
    (property.status === "proved" || property.status === "unreachable") && contractsView(task, property),
  ];
}

function jobLine(job) {
  const notes = [job.slurm_job && `Slurm job ${job.slurm_job}`, job.host, duration(job.seconds)].filter(Boolean);
  const log = fileLink(`${job.folder}/logfile.txt`, "log");
  const after = notes.length > 0 && element("span", "faint", ` · ${notes.join(", ")}`);
  return element("span", "", fileLink(job.folder, job.folder), " · ", log, after);
}

function taskDetail(task) {
  const statuses = new Map();
  for (const word of task.properties.map(statusWord)) statuses.set(word, (statuses.get(word) ?? 0) + 1);
  const link = (property) => {
    const name = Object.assign(element("a", "", property.name), { href: addressOf(task, property) });
    return element("span", "", name, ` ${property.vacuous ? "is vacuous" : finding(property)}`);
  };
  const outdated = isOutdated(task) && `It passes, so \`expect\` in ${task.file} is out of date.`;
  return [
    heading(task),
    ...[task.cause, task.reason, outdated].map((text) => text && element("div", `box text ${taskTone(task)}`, text)),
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
    listing("Broken since the last run", task.properties.filter(isNewlyBad).map(link)),
    listing("To look at", task.properties.filter((it) => (isRefuted(it) || it.vacuous) && !isNewlyBad(it)).map(link)),
    listing("What holds rests on", task.premises.map((it) => [it.kind, it.name, it.source].filter(Boolean).join(" "))),
    listing("Attempts without a result", task.jobs.flatMap((job) => job.lost)),
    listing("Warnings", task.warnings),
    listing("Properties removed since the last run", task.removed_properties),
    contractsView(task),
    listing("Jobs", task.jobs.map(jobLine)),
  ];
}

// What a link gets that names nothing in this run. `task` is there if only the property is gone.
function showMissing(taskName, name, task) {
  const [kind, removed] = task ? ["property", task.removed_properties] : ["task", results.removed_tasks];
  const missing = task ? name : taskName;
  const title = element("h2", "", `This run has no ${kind} `, element("bdi", "", missing));
  const since = removed.includes(missing) && element("p", "", "The last run had it.");
  const link = task && Object.assign(element("a", "", task.name), { href: addressOf(task) });
  byId("detail").replaceChildren(element("div", "", title, since, task && element("p", "", "Its task is ", link, ".")));
}

function showDetail(task, property) {
  const parts = property ? propertyDetail(task, property) : taskDetail(task);
  byId("detail").replaceChildren(element("div", property?.status === "reached" ? "covered" : "", parts));
  byId("detail").scrollTop = 0;
}
