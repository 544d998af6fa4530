// Draws a trace: a row for each signal, with those that the property reads on top.

const WAVE = { height: 22, high: 4, low: 18, slope: 3, letter: 7, labelLetter: 7.3, label: 150, longestValue: 20, narrowest: 32, widest: 72, rows: 60 };

function shape(tag, attributes, text) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text ?? "";
  return node;
}

const HEX = "'h";

// Such as `[31:2]`. The usual range, down to 0, goes without saying.
const declaredRange = ({ name, range }) => (range?.[1] && !name.endsWith(`[${range.join(":")}]`) ? `[${range.join(":")}]` : "");

// A value in at most `room` letters. It keeps its mark and its end.
function fitted(text, room) {
  if (text.length <= room) return text;
  const mark = text.startsWith(HEX) ? HEX : "";
  if (room <= mark.length + 1) return room > 0 ? "…" : "";
  return `${mark}…${text.slice(text.length - room + mark.length + 1)}`;
}

class WaveformView {
  constructor(wave, property) {
    Object.assign(this, { wave, property, decimal: false, query: "", limit: WAVE.rows });
    const read = new Set(property.signals ?? []);
    this.isRead = ({ name }) => read.has(name) || read.has(name.replace(/\[\d+\]$/, ""));
    // lor's own scope has a signal for each property of the trace.
    const signals = wave.signals.filter((it) => !it.name.startsWith("lor."));
    this.signals = [...signals.filter(this.isRead), ...signals.filter((it) => !this.isRead(it))];
    this.last = Math.min((property.sampled_step ?? property.step ?? Infinity) - wave.first_step, wave.steps.length - 1);
    this.cursor = Math.max(this.last, 0);
    this.labelWidth = this.fitLabels();
    const room = byId("detail").clientWidth - this.labelWidth - 60;
    this.stepWidth = Math.max(WAVE.narrowest, Math.min(WAVE.widest, Math.floor(room / wave.steps.length)));
    this.rows = element("div", "box waves");
    this.rows.style.setProperty("--label", `${this.labelWidth}px`);
    this.node = element("div", "", this.tools(), this.legend(), this.rows, this.omissions());
    this.draw();
    requestAnimationFrame(() => this.showCursor());
  }

  // The labels take up to half of the room. A name that needs more goes on in the next line.
  fitLabels() {
    const longest = (lengths) => lengths.reduce((a, b) => Math.max(a, b), 0);
    const name = longest(this.signals.map((it) => it.name.length + declaredRange(it).length));
    const value = longest(this.signals.flatMap((it) => it.changes.map(([, hex]) => this.format(it, hex).length)));
    const wanted = (name + Math.min(value, WAVE.longestValue) + 4) * WAVE.labelLetter;
    return Math.ceil(Math.max(WAVE.label, Math.min(wanted, byId("detail").clientWidth / 2)));
  }

  legend() {
    const { status, loop_step } = this.property;
    const key = (kind, text) => element("span", "", element("span", `key ${kind}`), text);
    const marked = status === "reached" ? "the values that reach it" : "the values that make it fail";
    return element("p", "legend faint", [
      key("last", loop_step === null ? marked : "the last step"),
      loop_step !== null && key("loop", "steps that repeat for ever"),
      key("cursor", "the clicked step"),
      key("read", "a signal that it reads"),
      element("span", "", `${HEX} marks hexadecimal`),
    ]);
  }

  tools() {
    const search = Object.assign(element("input"), { type: "search", placeholder: "Find a signal" });
    search.oninput = () => this.change({ query: search.value.trim().toLowerCase() });
    const zoom = (factor) => () => {
      this.change({ stepWidth: Math.max(4, Math.min(600, this.stepWidth * factor)) });
      this.showCursor();
    };
    const radix = button("Decimal", () => {
      this.change({ decimal: !this.decimal });
      radix.setAttribute("aria-pressed", this.decimal);
    });
    return element("div", "tools", search, button("Wider", zoom(1.5)), button("Narrower", zoom(1 / 1.5)), radix);
  }

  omissions() {
    const { first_step, left_out } = this.wave;
    const parts = [first_step && counted(first_step, "earlier step"), left_out && counted(left_out, "more signal")];
    const text = parts.filter(Boolean).join(" and ");
    return text && element("p", "faint", `The VCD file has ${text}.`);
  }

  change(fields) {
    Object.assign(this, fields);
    this.draw();
  }

  showCursor() {
    this.rows.scrollLeft = (this.cursor + 2) * this.stepWidth + this.labelWidth - this.rows.clientWidth;
  }

  // Steps are equally long.
  x(time) {
    const { steps, end } = this.wave;
    return Math.max(0, ((time - steps[0]) / (end - steps[0] || 1)) * steps.length * this.stepWidth);
  }

  format({ width, names }, hex) {
    if (this.decimal && !hex.includes("x")) return BigInt("0x" + hex).toString();
    return names[hex] ?? (width === 1 ? hex : HEX + hex);
  }

  draw() {
    const found = this.signals.filter((signal) => signal.name.toLowerCase().includes(this.query));
    const more = found.length - this.limit;
    const all = more > 0 && button(`Show ${counted(more, "more signal")}`, () => this.change({ limit: Infinity }));
    const rows = found.slice(0, this.limit).map((signal) => this.signalRow(signal));
    this.rows.replaceChildren(this.stepRow(), ...rows, all ? element("div", "wave", element("div", "label", all)) : "");
  }

  row(classes, name, range, value, shapes) {
    const { wave, stepWidth, property } = this;
    const svg = shape("svg", { width: wave.steps.length * stepWidth, height: WAVE.height });
    const band = (kind, from, to) =>
      shape("rect", { class: kind, x: from * stepWidth, width: (to - from + 1) * stepWidth, height: WAVE.height });
    if (property.loop_step !== null && this.last >= 0) {
      svg.append(band("loop", Math.max(0, property.loop_step - wave.first_step), this.last));
    }
    svg.append(band("last", this.last, this.last));
    if (this.cursor !== this.last) svg.append(band("cursor", this.cursor, this.cursor));
    const grid = wave.steps.map((_, step) => `M${(step + 1) * stepWidth} 0v${WAVE.height}`).join("");
    svg.append(shape("path", { class: "grid", d: grid }), ...shapes);
    svg.onclick = (event) => {
      const step = Math.floor((event.clientX - svg.getBoundingClientRect().left) / stepWidth);
      this.change({ cursor: Math.max(0, Math.min(step, wave.steps.length - 1)) });
    };
    const named = element("span", "named", element("span", "name", name), range && element("span", "range faint", range));
    const label = element("div", "label", named, element("span", "value", value));
    label.title = `${name} = ${value}`;
    return element("div", `wave ${classes}`, label, svg);
  }

  stepRow() {
    const { first_step, steps } = this.wave;
    const every = Math.ceil((String(first_step + steps.length).length * WAVE.letter + 4) / this.stepWidth);
    const number = (_, step) =>
      step % every ? [] : shape("text", { x: (step + 0.5) * this.stepWidth, y: 15 }, first_step + step);
    return this.row("steps", "step", "", String(first_step + this.cursor), steps.flatMap(number));
  }

  signalRow(signal) {
    const { high, low, slope, letter } = WAVE;
    const middle = (high + low) / 2;
    const [labels, isEnum] = [[], Object.keys(signal.names).length > 0];
    const segment = ([time, hex], index) => {
      const [from, to] = [this.x(time), this.x(signal.changes[index + 1]?.[0] ?? this.wave.end)];
      if (signal.width === 1 && !isEnum) return `${index ? "L" : "M"}${from} ${{ 0: low, 1: high }[hex] ?? middle}H${to}`;
      const shown = fitted(this.format(signal, hex), Math.floor((to - from - slope) / letter));
      if (shown) labels.push(shape("text", { x: (from + to) / 2, y: 15 }, shown));
      const [left, right] = [from + slope, to - slope];
      return `M${from} ${middle}L${left} ${high}H${right}L${to} ${middle}L${right} ${low}H${left}Z`;
    };
    const path = shape("path", { d: signal.changes.map(segment).join("") });
    const value = signal.changes.findLast(([time]) => time <= this.wave.steps[this.cursor])?.[1] ?? "x";
    return this.row(this.isRead(signal) ? "read" : "", signal.name, declaredRange(signal), this.format(signal, value), [path, ...labels]);
  }
}
