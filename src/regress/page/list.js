// The header, and the list of tasks and properties. Only the rows in view exist as elements.

const ROW_HEIGHT = 26;

// Each filter tells which tasks it shows for their own sake, and which properties.
const FILTERS = [
  ["All", () => true, () => true],
  ["Unexpected", (task) => !task.as_expected, (it, task) => !task.as_expected && isRefuted(it)],
  ["Changed", (task) => task.change || task.removed_properties.length, (it) => it.change],
  ["Vacuous", () => false, (it) => it.vacuous],
  ["Undecided", (task) => taskTone(task) === "open", (it) => it.status === "unknown"],
];

// What needs a look comes first.
const TONES = ["bad", "open", "good"];
const taskRank = (task) => 2 * TONES.indexOf(taskTone(task)) + (task.change ? 0 : 1);
const propertyRank = (it) => [isRefuted(it), it.vacuous, it.change, it.status === "unknown", true].findIndex(Boolean);

const tasks = results.tasks.map((task, number) => {
  task.properties.forEach((property, number) => (property.number = number));
  const sorted = [...task.properties].sort((a, b) => propertyRank(a) - propertyRank(b));
  return Object.assign(task, { number, sorted, unfolded: results.tasks.length === 1 });
});
tasks.sort((a, b) => taskRank(a) - taskRank(b));

const view = { filter: FILTERS[0], query: "", byTime: false, rows: [], chosen: [] };

// Addresses are made of names, so that a link still works after the next run.
function addressOf(task, property) {
  const twins = property && task.properties.filter((it) => it.name === property.name);
  const parts = property ? [task.name, property.name, ...(twins.length > 1 ? [twins.indexOf(property)] : [])] : [task.name];
  return "#" + parts.map(encodeURIComponent).join("/");
}

function addressed() {
  try {
    const [taskName, name, twin] = location.hash.slice(1).split("/").map(decodeURIComponent);
    const task = tasks.find((it) => it.name === taskName);
    return task && [task, task.properties.filter((it) => it.name === name)[twin ?? 0]];
  } catch {
    return undefined;
  }
}

function findRows() {
  const [, showsTask, showsProperty] = view.filter;
  const has = (text) => text?.toLowerCase().includes(view.query);
  const ordered = (items) => (view.byTime ? [...items].sort((a, b) => b.seconds - a.seconds) : items);
  view.rows = [];
  for (const task of ordered(tasks)) {
    const isFound = has(task.name);
    const shown = task.sorted.filter((it) => showsProperty(it, task) && (isFound || has(it.name) || has(it.source)));
    if (shown.length === 0 && !(isFound && showsTask(task))) continue;
    view.rows.push([task]);
    if (task.unfolded) for (const property of ordered(shown)) view.rows.push([task, property]);
  }
  byId("rows").style.height = `${view.rows.length * ROW_HEIGHT}px`;
  drawRows();
}

const isChosen = ([task, property]) => task === view.chosen[0] && property === view.chosen[1];

function rowView(row, index) {
  const [task, property] = row;
  const { name, seconds } = property ?? task;
  const fold = !property && element("span", "fold", task.properties.length > 0 && (task.unfolded ? "▾" : "▸"));
  const parts = [fold, status(task, property), element("span", "name", name), tags(task, property)];
  const node = element("div", property ? "row" : "row task", ...parts, element("span", "time", duration(seconds)));
  Object.assign(node, { title: name, role: "option", ariaSelected: isChosen(row) });
  node.style.top = `${index * ROW_HEIGHT}px`;
  node.onclick = (event) => {
    if (!property) task.unfolded = !(task.unfolded && (event.target === fold || isChosen(row)));
    choose(row);
  };
  return node;
}

function drawRows() {
  const { scrollTop, clientHeight } = byId("list");
  const first = Math.floor(scrollTop / ROW_HEIGHT);
  const rows = view.rows.slice(first, first + clientHeight / ROW_HEIGHT + 2);
  byId("rows").replaceChildren(...rows.map((row, index) => rowView(row, first + index)));
}

function choose([task, property]) {
  view.chosen = [task, property];
  task.unfolded ||= Boolean(property);
  history.replaceState(null, "", addressOf(task, property));
  showDetail(task, property);
  findRows();
  const [list, top] = [byId("list"), view.rows.findIndex(isChosen) * ROW_HEIGHT];
  if (top >= 0) list.scrollTop = Math.max(Math.min(list.scrollTop, top), top + ROW_HEIGHT - list.clientHeight);
  drawRows();
}

function onKey(event) {
  const step = { ArrowDown: 1, ArrowUp: -1, ArrowRight: 0, ArrowLeft: 0 }[event.key];
  if (step === undefined) return;
  event.preventDefault();
  const [task] = view.chosen;
  if (step === 0) task.unfolded = event.key === "ArrowRight";
  const row = step === 0 ? [task] : view.rows[view.rows.findIndex(isChosen) + step];
  if (row) choose(row);
}

// A search or a filter unfolds every task, to show what it has found.
function narrow(fields) {
  Object.assign(view, fields);
  const unfolded = view.filter !== FILTERS[0] || view.query !== "" || tasks.length === 1;
  for (const task of tasks) task.unfolded = unfolded;
  byId("list").scrollTop = 0;
  findRows();
}

function showFilters() {
  const toggle = (label, isOn, fields) => {
    const apply = () => {
      narrow(fields);
      showFilters();
    };
    return Object.assign(button(label, apply), { ariaPressed: isOn });
  };
  const filters = FILTERS.flatMap((filter) => {
    const [name, showsTask, showsProperty] = filter;
    const applies = tasks.some((task) => showsTask(task) || task.properties.some((it) => showsProperty(it, task)));
    return applies ? toggle(name, filter === view.filter, { filter }) : [];
  });
  byId("filters").replaceChildren(...filters, toggle("By time", view.byTime, { byTime: !view.byTime }));
}

function showHeader() {
  const count = (items, is) => items.filter(is).length;
  const properties = tasks.flatMap((task) => task.properties);
  const unexpected = count(tasks, (task) => !task.as_expected);
  const all = counted(tasks.length, "task");
  let headline = unexpected ? `${unexpected} of ${all} not as expected` : `${all}, all as expected`;
  if (!results.complete) headline = `Unfinished: ${count(tasks, (task) => task.finished)} of ${all} have ended`;
  if (!isRegression) headline = `${tasks[0].status}: ${tasks[0].name}`;
  byId("headline").textContent = headline;
  document.title = `lor: ${headline}`;
  const vacuous = count(properties, (it) => it.vacuous);
  const changes = ["broke", "fixed", "new"].map((change) => `${count(tasks, (it) => it.change === change)} ${change}`);
  const parts = [
    counted(properties.length, "property", "properties") + (vacuous ? `, ${vacuous} vacuous` : ""),
    `${date(results.started)}, ${duration(results.seconds)}`,
    results.previous_started && `tasks since ${date(results.previous_started)}: ${changes.join(", ")}`,
    `lor ${results.lor}`,
  ];
  byId("subtitle").append(parts.filter(Boolean).join(" · "));
  if (results.removed_tasks.length > 0) {
    const show = () => byId("detail").replaceChildren(listing("Tasks removed since the last run", results.removed_tasks));
    byId("subtitle").append(" ", button(`${counted(results.removed_tasks.length, "task")} removed`, show));
  }
  for (const tone of TONES) {
    const share = count(tasks, (task) => taskTone(task) === tone);
    if (share) byId("tally").appendChild(element("div", tone)).style.flex = share;
  }
}

showHeader();
showFilters();
byId("search").oninput = (event) => narrow({ query: event.target.value.toLowerCase() });
Object.assign(byId("list"), { onscroll: drawRows, onkeydown: onKey });
addEventListener("resize", drawRows);
addEventListener("hashchange", () => addressed() && choose(addressed()));
choose(addressed() ?? [tasks[0], tasks[0].as_expected ? undefined : tasks[0].sorted.find(isRefuted)]);
