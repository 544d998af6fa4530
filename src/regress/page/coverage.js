// The coverage, if the run has any: the instances and the files, and one file with each line marked.

// The worst mark of a line's items is the line's.
const MARKS = ["unchecked", "unknown", "unreachable", "waived", "checked"];
const CAUSES = {
  constants: "constants leave it out",
  design: "the design never does it",
  assumptions: "the assumptions prevent it",
};
const DOUBTS = { bounded: "a bounded check", open: "an assertion that is undecided" };

const markOf = (item) => (item.waiver === null ? item.status : "waived");
const worstMark = (items) => MARKS.find((mark) => items.some((item) => markOf(item) === mark));
const instanceName = (item) => item.instance || results.top;

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) (groups.get(keyOf(item)) ?? groups.set(keyOf(item), []).get(keyOf(item))).push(item);
  return groups;
}

function markCounts(items) {
  const marks = grouped(items.filter((item) => item.kind === "assignment"), markOf);
  return MARKS.filter((mark) => marks.has(mark)).reverse().map((mark) => [mark, marks.get(mark).length]);
}

function markBar(items) {
  const share = ([mark, count]) => {
    const node = Object.assign(element("span", mark), { title: `${count} ${mark}` });
    node.style.flex = count;
    return node;
  };
  return element("span", "bar", markCounts(items).map(share));
}

function itemView(item) {
  const what = {
    assignment: `the assignment to ${item.name}`,
    clock: `the assignment to ${item.name}`,
    branch: `the ${item.name} branch`,
    register: `a change of ${item.name}[${item.bits?.join(", ")}]`,
  }[item.kind];
  const remarks = [
    item.assertion && `${item.assertion} catches it at step ${item.step}`,
    item.status === "unchecked" && "no assertion would catch a bug in it",
    CAUSES[item.cause],
    item.note,
    item.rests_on && `this rests on ${DOUBTS[item.rests_on]}${item.depth ? ` (${counted(item.depth, "step")})` : ""}`,
    item.waiver !== null && `waived: ${item.waiver}`,
    item.vcd && `waveform: ${item.vcd}`,
  ];
  const suggestion = results.suggestions[item.suggestion];
  const title = element("b", item.status, item.status);
  const advice = suggestion && element("p", "", `Suggested in ${instanceName(suggestion)}: `, element("code", "", suggestion.text));
  return element("li", "", title, ` ${what} in ${instanceName(item)}: ${remarks.filter(Boolean).join("; ")}`, advice);
}

// The items of a hole show at once, and those of any other line after a click.
function coveredLine(text, number, items) {
  const mark = items && worstMark(items);
  const line = element("div", mark ? `line ${mark}` : "line", element("span", "number", `${number}`), element("span", "word", mark), text);
  if (!items) return line;
  let details = null;
  const toggle = () => {
    details?.remove();
    const sorted = [...items].sort((a, b) => MARKS.indexOf(markOf(a)) - MARKS.indexOf(markOf(b)));
    details = details ? null : whole.appendChild(shortened("ul", "items", sorted, itemView));
  };
  const whole = element("div", "", Object.assign(line, { onclick: toggle }));
  if (mark === "unchecked" && items.length <= 3) toggle();
  return whole;
}

function showCoverage() {
  const texts = new Map(Object.entries(data("texts")));
  const items = results.coverage.map((item) => {
    const [, file, line] = /^([^]*):(\d+)[\d.-]*$/.exec(item.source) ?? [, item.source, 0];
    return { ...item, file, line: Number(line) };
  });
  const [nav, article] = [element("nav", ""), element("article", "")];
  const holes = (items) => items.filter((item) => markOf(item) === "unchecked").length;
  const byHoles = (groups) => [...groups].sort((a, b) => holes(b[1]) - holes(a[1]));
  const [files, instances] = [byHoles(grouped(items, (it) => it.file)), byHoles(grouped(items, instanceName))];

  const show = (file, instance) => {
    const row = (name, own, isChosen, onclick) => {
      const count = element("span", "time", holes(own) > 0 && counted(holes(own), "hole"));
      const node = element("div", "entry", markBar(own), element("span", "name", element("bdi", "", name)), count);
      return Object.assign(node, { title: name, ariaSelected: isChosen, onclick });
    };
    const top = nav.scrollTop;
    nav.replaceChildren(
      element("h3", "", "Files"),
      element("div", "", files.map(([name, own]) => row(name, own, name === file, () => show(name)))),
      element("h3", "", "Instances"),
      element("div", "", instances.map(([name, own]) => row(name, own, name === instance, () => show(byHoles(grouped(own, (it) => it.file))[0][0], name)))),
    );
    nav.scrollTop = top;
    const shown = items.filter((item) => item.file === file && (instance === undefined || instanceName(item) === instance));
    const lines = grouped(shown, (item) => item.line);
    const source = texts.get(file)?.replace(/\n$/, "").split("\n").map((text, index) => coveredLine(text, index + 1, lines.get(index + 1)));
    const title = element("h2", "", element("bdi", "", file), instance && element("span", "faint", `in ${instance}`));
    article.replaceChildren(title, source ? element("div", "box source", source) : shortened("ul", "", shown, itemView));
    article.querySelector(".line.unchecked")?.scrollIntoView({ block: "center" });
  };

  const [properties, coverage] = [document.querySelector("main"), Object.assign(element("main", "", nav, article), { id: "coverage" })];
  properties.after(coverage);
  const tabs = [["Coverage", coverage], [isRegression ? "Tasks" : "Properties", properties]].map(([label, main]) =>
    Object.assign(button(label, () => turnTo(main)), { main }),
  );
  const turnTo = (main) => {
    for (const tab of tabs) [tab.main.hidden, tab.ariaPressed] = [tab.main !== main, tab.main === main];
    drawRows();
  };
  const counts = markCounts(items).map(([mark, count]) => element("span", mark, `${count} ${mark}`));
  byId("subtitle").after(Object.assign(element("p", "tools", tabs, "Assignments:", counts), { id: "tabs" }));
  addEventListener("hashchange", () => turnTo(properties));
  turnTo(isRegression || location.hash.length > 1 ? properties : coverage);
  if (files.length > 0) show(files[0][0]);
}

if (results.coverage) showCoverage();
