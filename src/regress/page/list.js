// The header, and the list of tasks and properties. Only the rows in view exist as elements.

const ROW_HEIGHT = 26;

// Each filter tells which tasks it shows for their own sake, and which properties.
const FILTERS = [
  ["All", () => true, () => true],
  ["Unexpected", (task) => !task.as_expected, (it, task) => !task.as_expected && isRefuted(it)],
  ["Changed", (task) => task.change || task.removed_properties.length, (it) => it.change],
  ["Failed", (task) => task.status === "FAIL", isRefuted],
  ["Proved", (task) => task.status === "PASS" && task.mode === "prove", (it) => it.status === "proved"],
  ["Vacuous", () => false, (it) => it.vacuous],
  ["Undecided", (task) => !task.as_expected && isUndecided(task), (it) => statusWord(it) === "unknown"],
];

// What needs a look comes first.
const TONES = ["bad", "open", "good"];
const taskRank = (task) => 2 * TONES.indexOf(taskTone(task)) + (task.change ? 0 : 1);
const propertyRank = (it) => [isNewlyBad(it), isRefuted(it), it.vacuous, it.change, it.status === "unknown", true].findIndex(Boolean);

const tasks = results.tasks.map((task, number) => {
  task.properties.forEach((property, number) => (property.number = number));
  const sorted = [...task.properties].sort((a, b) => propertyRank(a) - propertyRank(b));
  return Object.assign(task, { number, sorted, unfolded: results.tasks.length === 1 });
});
tasks.sort((a, b) => taskRank(a) - taskRank(b));

const view = { filter: FILTERS[0], words: [], byTime: false, rows: [], chosen: [] };

// Addresses are made of names, so that a link still works after the next run.
function addressOf(task, property) {
  const twins = property && task.properties.filter((it) => it.name === property.name);
  const parts = property ? [task.name, property.name, ...(twins.length > 1 ? [twins.indexOf(property)] : [])] : [task.name];
  return "#" + parts.map(encodeURIComponent).join("/");
}

function decoded(part) {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

// Shows what the address names, or with none what most needs a look.
function followAddress() {
  if (location.hash.length <= 1) {
    const [task] = tasks;
    return choose([task, task.sorted.find((it) => isNewlyBad(it) || (!task.as_expected && isRefuted(it)))], null);
  }
  const [taskName, name, twin] = location.hash.slice(1).split("/").map(decoded);
  const task = tasks.find((it) => it.name === taskName);
  const property = task?.properties.filter((it) => it.name === name)[twin ?? 0];
  if (task && (property || name === undefined)) return choose([task, property], null);
  view.chosen = [];
  showMissing(taskName, name, task);
  findRows();
}

// Each word of the search must be somewhere. A task's sources count only if none of its properties is in one of them.
function findRows() {
  const [filterName, showsTask, showsProperty] = view.filter;
  const has = (word) => (text) => text?.toLowerCase().includes(word);
  const ordered = (items) => (view.byTime ? [...items].sort((a, b) => b.seconds - a.seconds) : items);
  view.rows = [];
  for (const task of ordered(tasks)) {
    const isInProperty = (word) => (it) => [it.name, it.source].some(has(word));
    const isInTask = (word) =>
      has(word)(task.name) || ([task.file, ...task.sources].some(has(word)) && !task.sorted.some(isInProperty(word)));
    const words = view.words.filter((word) => !isInTask(word));
    const shown = task.sorted.filter((it) => showsProperty(it, task) && words.every((word) => isInProperty(word)(it)));
    if (shown.length === 0 && !(words.length === 0 && showsTask(task))) continue;
    view.rows.push([task]);
    if (task.unfolded) for (const property of ordered(shown)) view.rows.push([task, property]);
  }
  const sought = view.words.length > 0 ? `matches “${view.words.join(" ")}”` : "is in this run";
  const empty = `Nothing ${view.filter === FILTERS[0] ? "" : `under “${filterName}” `}${sought}.`;
  Object.assign(byId("empty"), { hidden: view.rows.length > 0, textContent: view.rows.length > 0 ? "" : empty });
  byId("rows").style.height = `${view.rows.length * ROW_HEIGHT}px`;
  drawRows();
}

const isChosen = ([task, property]) => task === view.chosen[0] && property === view.chosen[1];

function rowView(row, index) {
  const [task, property] = row;
  const { name, seconds } = property ?? task;
  const fold = !property && element("span", "fold", task.properties.length > 0 && (task.unfolded ? "▾" : "▸"));
  const parts = [fold, status(task, property), element("span", "name", element("bdi", "", name)), tags(task, property)];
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

// `record` is the method of `history` that notes the choice.
function choose([task, property], record = "pushState") {
  const address = addressOf(task, property);
  if (record && location.hash !== address) history[record](null, "", address);
  view.chosen = [task, property];
  task.unfolded ||= Boolean(property);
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
  if (step === 0 && !task) return;
  if (step === 0) task.unfolded = event.key === "ArrowRight";
  const row = step === 0 ? [task] : view.rows[view.rows.findIndex(isChosen) + step];
  if (row) choose(row, "replaceState");
}

// A search or a filter unfolds every task, to show what it has found.
function narrow(fields) {
  Object.assign(view, fields);
  const unfolded = view.filter !== FILTERS[0] || view.words.length > 0 || tasks.length === 1;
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
    const applies = ["Failed", "Proved"].includes(name) || tasks.some((task) => showsTask(task) || task.properties.some((it) => showsProperty(it, task)));
    return applies ? toggle(name, filter === view.filter, { filter }) : [];
  });
  byId("filters").replaceChildren(...filters, toggle("By time", view.byTime, { byTime: !view.byTime }));
}

// A task's status hides a property that breaks beside an expected failure, and one that becomes vacuous.
function announcement(properties) {
  const broken = properties.filter(isNewlyBad);
  const failing = broken.filter(isRefuted).length;
  const vacuous = broken.length - failing;
  const parts = [
    failing && counted(failing, "property newly fails", "properties newly fail"),
    vacuous && counted(vacuous, "property is newly vacuous", "properties are newly vacuous"),
  ];
  return parts.filter(Boolean).join(", ");
}

function showHeader() {
  const count = (items, is) => items.filter(is).length;
  const properties = tasks.flatMap((task) => task.properties);
  const unexpected = count(tasks, (task) => !task.as_expected);
  const all = counted(tasks.length, "task");
  let headline = unexpected ? `${unexpected} of ${all} not as expected` : `${all}, all as expected`;
  const news = announcement(properties);
  if (news) headline = `${news}; ${unexpected ? headline : `${all} with the expected status`}`;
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
  const offer = (label, title, texts) => {
    const show = () => byId("detail").replaceChildren(listing(title, texts));
    if (texts.length > 0) byId("subtitle").append(" ", button(label, show));
  };
  offer(`${counted(results.removed_tasks.length, "task")} removed`, "Tasks removed since the last run", results.removed_tasks);
  offer(counted(results.warnings.length, "warning"), "Warnings", results.warnings);
  for (const tone of TONES) {
    const share = count(tasks, (task) => taskTone(task) === tone);
    if (share) byId("tally").appendChild(element("div", tone)).style.flex = share;
  }
}

showHeader();
showFilters();
byId("search").oninput = (event) => narrow({ words: event.target.value.toLowerCase().split(/\s+/).filter(Boolean) });
Object.assign(byId("list"), { onscroll: drawRows, onkeydown: onKey });
addEventListener("resize", drawRows);
addEventListener("hashchange", followAddress);
followAddress();
