// Draws a trace: a row for each signal, with those that the property reads on top.

const WAVE = { height: 22, high: 4, low: 18, slope: 3, letter: 7, label: 210, narrowest: 22, widest: 72, rows: 60 };

function shape(tag, attributes, text) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text ?? "";
  return node;
}

class WaveformView {
  constructor(wave, property) {
    Object.assign(this, { wave, property, decimal: false, query: "", limit: WAVE.rows });
    const read = new Set(property.signals ?? []);
    this.isRead = ({ name }) => read.has(name) || read.has(name.replace(/\[\d+\]$/, ""));
    // lor's own scope has a signal for each property of the trace.
    const signals = wave.signals.filter((it) => !it.name.startsWith("lor."));
    this.signals = [...signals.filter(this.isRead), ...signals.filter((it) => !this.isRead(it))];
    this.last = Math.min((property.step ?? Infinity) - wave.first_step, wave.steps.length - 1);
    this.cursor = Math.max(this.last, 0);
    const room = byId("detail").clientWidth - WAVE.label - 60;
    this.stepWidth = Math.max(WAVE.narrowest, Math.min(WAVE.widest, Math.floor(room / wave.steps.length)));
    this.rows = element("div", "box waves");
    this.node = element("div", "", this.tools(), this.rows, this.omissions());
    this.draw();
    requestAnimationFrame(() => this.showCursor());
  }

  tools() {
    const search = Object.assign(element("input"), { type: "search", placeholder: "Find a signal" });
    search.oninput = () => this.change({ query: search.value.toLowerCase() });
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
    this.rows.scrollLeft = (this.cursor + 2) * this.stepWidth + WAVE.label - this.rows.clientWidth;
  }

  // Steps are equally long.
  x(time) {
    const { steps, end } = this.wave;
    return Math.max(0, ((time - steps[0]) / (end - steps[0] || 1)) * steps.length * this.stepWidth);
  }

  format(hex) {
    return this.decimal && !hex.includes("x") ? BigInt("0x" + hex).toString() : hex;
  }

  draw() {
    const found = this.signals.filter((signal) => signal.name.toLowerCase().includes(this.query));
    const more = found.length - this.limit;
    const all = more > 0 && button(`Show ${counted(more, "more signal")}`, () => this.change({ limit: Infinity }));
    const rows = found.slice(0, this.limit).map((signal) => this.signalRow(signal));
    this.rows.replaceChildren(this.stepRow(), ...rows, all ? element("div", "wave", element("div", "label", all)) : "");
  }

  row(classes, name, value, shapes) {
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
    const label = element("div", "label", element("span", "name", name), element("span", "value", value));
    label.title = `${name} = ${value}`;
    return element("div", `wave ${classes}`, label, svg);
  }

  stepRow() {
    const { first_step, steps } = this.wave;
    const every = Math.ceil((String(first_step + steps.length).length * WAVE.letter + 4) / this.stepWidth);
    const number = (_, step) =>
      step % every ? [] : shape("text", { x: (step + 0.5) * this.stepWidth, y: 15 }, first_step + step);
    return this.row("steps", "step", String(first_step + this.cursor), steps.flatMap(number));
  }

  signalRow(signal) {
    const { high, low, slope, letter } = WAVE;
    const middle = (high + low) / 2;
    const labels = [];
    const segment = ([time, hex], index) => {
      const [from, to] = [this.x(time), this.x(signal.changes[index + 1]?.[0] ?? this.wave.end)];
      if (signal.width === 1) return `${index ? "L" : "M"}${from} ${{ 0: low, 1: high }[hex] ?? middle}H${to}`;
      const text = this.format(hex);
      const room = Math.floor((to - from - slope) / letter);
      const shown = text.length <= room ? text : "…" + text.slice(text.length - room + 1);
      if (room > 0) labels.push(shape("text", { x: (from + to) / 2, y: 15 }, shown));
      const [left, right] = [from + slope, to - slope];
      return `M${from} ${middle}L${left} ${high}H${right}L${to} ${middle}L${right} ${low}H${left}Z`;
    };
    const path = shape("path", { d: signal.changes.map(segment).join("") });
    const value = signal.changes.findLast(([time]) => time <= this.wave.steps[this.cursor])?.[1] ?? "x";
    return this.row(this.isRead(signal) ? "read" : "", signal.name, this.format(value), [path, ...labels]);
  }
}
