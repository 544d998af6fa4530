"use strict";
// The page's data, and the elements that its parts share.

const byId = (id) => document.getElementById(id);
const data = (id) => JSON.parse(byId(id).textContent);

const results = data("results");
const isRegression = data("command") === "regress";

// Strings among `children` become text nodes. Nothing on this page is parsed as markup.
function element(tag, classes, ...children) {
  const node = document.createElement(tag);
  if (classes) node.className = classes;
  for (const child of children.flat()) if (child) node.append(child);
  return node;
}

function button(label, action) {
  return Object.assign(element("button", "", label), { onclick: action });
}

const counted = (count, one, many = one + "s") => `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
const date = (seconds) => new Date(seconds * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

function duration(seconds) {
  if (seconds === null) return "";
  if (seconds < 100) return `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
  return seconds < 6000 ? `${(seconds / 60).toFixed(1)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

const isRefuted = (property) => property.missed || property.status === "failed" || property.status === "unreachable";
const isNewlyBad = (it) => (isRefuted(it) || it.vacuous) && (it.change === "broke" || it.change === "new");

// It passes although its file expects it to fail.
const isOutdated = (task) => task.status === "PASS" && !task.as_expected && !task.cause;

const isUndecided = (task) => task.status === "UNKNOWN" || task.status === "TIMEOUT";

function taskTone(task) {
  if (task.as_expected) return task.change === "broke" ? "bad" : "good";
  return isOutdated(task) || isUndecided(task) ? "open" : "bad";
}

const statusWord = ({ status, missed }) => (missed && status === "unknown" ? "unreached" : status);

function status(task, property) {
  if (!property) return element("span", `status ${taskTone(task)}`, task.status);
  const tone = isRefuted(property) ? "bad" : property.status === "unknown" ? "open" : "good";
  return element("span", `status ${tone}`, statusWord(property));
}

const CHANGE_TONES = { new: "faint", broke: "bad", fixed: "good", changed: "open" };

function tags(task, property) {
  const tag = (tone, text) => element("span", `tag ${tone}`, text);
  const { change, previous_status } = property ?? task;
  const vacuous = property ? property.vacuous : task.properties.some((it) => it.vacuous);
  const removed = !property && task.removed_properties.length;
  return [
    !property && !task.finished && tag("open", "unfinished"),
    !property && task.as_expected && task.status !== "PASS" && tag("faint", "expected"),
    !property && task.jobs.some((job) => job.lost.length) && tag("open", "retried"),
    !property && isOutdated(task) && tag("open", "expect is out of date"),
    vacuous && tag("open", "vacuous"),
    removed && tag("open", `${removed} removed`),
    change && tag(CHANGE_TONES[change], change === "changed" ? `was ${previous_status}` : change),
  ];
}
