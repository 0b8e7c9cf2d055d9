// The run's timeline: a row for each mission and component, and the scrubber above them.

const SCRUB_STEPS = 2000;
const CROWDED_ROWS = 24;
const CROWDED_MARKS = 100;
const STATE_NAMES = { running: "phase runs", waiting: "waits", paused: "paused", booked: "booked, but lost", busy: "in use", failed: "down", resting: "resting" };
const HOLDER_COLOURS = ["#9dbde2", "#c3b2df", "#8fd0cd", "#d8c3a5", "#e5b4d1", "#b7c0cc"];

function svgElement(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

class Timeline {
  /** A run in which no time passes is scrubbed by firings. */
  constructor(run, actions) {
    Object.assign(this, { run, actions, timed: run.end > 0, key: new Map() });
    this.length = this.timed ? run.end : run.firings.length || 1;
    this.missions = run.rows.filter(({ kind }) => kind === "mission").map(({ name }) => name);
    $("#axis-name").textContent = !this.timed ? "Firing" : run.unit ? `Time (${run.unit})` : "Time";
    $("#scrub").max = this.timed ? SCRUB_STEPS : this.length;
    $("#scrub").oninput = ({ target }) => this.scrub(target.value / target.max);
    $("#fold-sign").hidden = $("#fold").disabled = !run.rows.length;
    $("#timeline").style.setProperty("--names", `${run.rows.reduce((most, { name }) => Math.max(most, name.length), 0)}ch`);
    this.addTicks();
    const marks = new Map();
    for (const event of run.events.filter(({ kind }) => ["failure", "loss", "success"].includes(kind))) {
      const row = `${event.kind === "failure" ? "component" : "mission"} ${event.subject}`;
      (marks.get(row) ?? marks.set(row, []).get(row)).push(event);
    }
    for (const row of run.rows) $("#rows").append(this.row(row, marks.get(`${row.kind} ${row.name}`) ?? []));
    $("#key").append(...[...this.key].map(([name, colour]) => element("span", {}, element("i", { style: `background: ${colour}` }), name)));
    const filter = $("#filter input");
    filter.onchange = () => $("#rows").classList.toggle("filtered", filter.checked);
    filter.checked = run.rows.length > CROWDED_ROWS;
    filter.onchange();
    $("#filter").hidden = !$("#rows .quiet");
  }

  scrub(share) {
    const position = Math.min(Math.max(share, 0), 1) * this.length;
    if (this.timed) this.actions.goToTime(position);
    else this.actions.goTo(Math.round(position));
  }

  percent(time) {
    return `${100 * (time / this.length)}%`;
  }

  addTicks() {
    const power = 10 ** Math.floor(Math.log10(this.length / 10));
    const gap = [1, 2, 5, 10].map((n) => n * power).find((each) => this.length / each <= 12 && (this.timed || each >= 1));
    for (let at = 0; at * gap <= this.length * 1.000001; at++) {
      $("#ticks").append(element("span", { style: `left: ${this.percent(at * gap)}` }, number(at * gap)));
    }
  }

  colour({ state, label }) {
    const holder = state === "busy" && label;
    const colour = holder ? HOLDER_COLOURS[this.missions.indexOf(label) % HOLDER_COLOURS.length] : `var(--${state})`;
    if (!holder || this.missions.length <= HOLDER_COLOURS.length) this.key.set(holder ? `used by ${label}` : STATE_NAMES[state], colour);
    return colour;
  }

  /** All spans of one colour are one path, however many there are. */
  bars(spans, marks, ruled) {
    const paths = new Map();
    const add = (style, piece) => paths.set(style, (paths.get(style) ?? "") + piece);
    const x = (time) => (1000 * time) / this.length;
    for (const span of spans) add(`fill: ${this.colour(span)}`, `M${x(span.start)} 1H${x(span.end)}V9H${x(span.start)}z`);
    for (const span of ruled.length > CROWDED_MARKS ? [] : ruled) add("stroke: white", `M${x(span.start)} 1V9`);
    const shown = marks.length > CROWDED_MARKS ? marks.filter(({ kind }) => kind === "loss") : marks;
    for (const { time, kind } of shown) add(`stroke: var(--${kind === "success" ? "green" : "red"}); stroke-width: 3`, `M${x(time)} 0V10`);
    const svg = svgElement("svg", { viewBox: "0 0 1000 10", preserveAspectRatio: "none" });
    for (const [style, d] of paths) svg.append(svgElement("path", { style, d }));
    return svg;
  }

  row({ name, kind, subnet, spans }, marks) {
    const phases = kind === "mission" ? spans.filter((span, at) => span.label !== spans[at - 1]?.label || span.start > spans[at - 1].end) : [];
    const labels = phases.flatMap(({ start, label }, at) => {
      const end = Math.min(phases[at + 1]?.start ?? Infinity, spans.at(-1).end);
      const style = `left: ${this.percent(start)}; width: ${this.percent(end - start)}`;
      return (end - start) / this.length > 0.02 ? [element("span", { style }, label)] : [];
    });
    const track = element("div", { className: "track" }, this.bars(spans, marks, phases), labels);
    const shareAt = (event) => (event.clientX - track.getBoundingClientRect().left) / track.clientWidth;
    track.onclick = (event) => this.scrub(shareAt(event));
    track.onpointermove = (event) => {
      const time = shareAt(event) * this.length;
      const span = spans.find(({ start, end }) => start <= time && time < end);
      track.title = span ? `${span.label} ${STATE_NAMES[span.state]}, ${number(span.start)} to ${number(span.end)}`.trim() : "";
    };
    const label = Object.assign(link(name, () => this.actions.open(subnet)), { title: name });
    return element("div", { className: `row ${kind}${kind === "component" && !marks.length ? " quiet" : ""}` }, label, track);
  }

  paint(time) {
    const share = (this.timed ? time : this.run.step) / this.length;
    $("#scrub").value = share * $("#scrub").max;
    $("#rows").style.setProperty("--now", `${100 * share}%`);
  }
}
