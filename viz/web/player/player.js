// The controls, which tie the other parts together.

const WHOLE_RUN_SECONDS = 20;

class Player {
  constructor(data, drawings) {
    this.run = new Run(data);
    this.time = 0;
    this.inspected = this.frame = null;
    const actions = {
      goTo: this.byHand((step) => this.goTo(step)),
      goToTime: this.byHand((time) => this.goToTime(time)),
      open: (path) => this.open(path),
      inspect: (inspected) => this.inspect(inspected),
    };
    this.actions = actions;
    this.story = new Story(this.run, actions);
    this.timeline = new Timeline(this.run, actions);
    this.diagram = new Diagram(this.run, drawings, actions);
    this.listen();
    this.paint();
    this.open("");
  }

  /** What the user does to the position stops the playing. */
  byHand(action) {
    return (value) => {
      this.pause();
      action(value);
    };
  }

  listen() {
    const { run, diagram } = this;
    const { goTo } = this.actions;
    const eventsBefore = (step) => countWhile(run.events, (event) => event.step < step);
    const buttons = {
      first: ["Home", () => goTo(0)],
      earlier: ["Shift+ArrowLeft", () => goTo(run.events[eventsBefore(run.step) - 1]?.step ?? 0)],
      back: ["ArrowLeft", () => goTo(run.step - 1)],
      play: [" ", () => (this.frame === null ? this.play() : this.pause())],
      forward: ["ArrowRight", () => goTo(run.step + 1)],
      later: ["Shift+ArrowRight", () => goTo(run.events[eventsBefore(run.step + 1)]?.step ?? Infinity)],
      last: ["End", () => this.actions.goToTime(run.end)],
      fold: ["t", () => this.fold()],
      "zoom-out": ["-", () => diagram.zoom(0.8)],
      "zoom-fit": ["0", () => diagram.fit()],
      "zoom-in": ["+", () => diagram.zoom(1.25)],
    };
    const keys = new Map(Object.values(buttons));
    keys.set("f", () => $("#follow").click());
    keys.set("Escape", () => (this.inspected ? this.inspect(null) : this.open(parentOf(diagram.path))));
    for (const [id, [, action]] of Object.entries(buttons)) $(`#${id}`).onclick = action;
    document.onkeydown = (event) => {
      const action = keys.get((event.shiftKey && event.key.startsWith("Arrow") ? "Shift+" : "") + event.key);
      if (!action || event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
      event.preventDefault();
      action();
    };
    $("#follow").onchange = () => this.paint();
    $("#subnets").onchange = ({ target }) => {
      this.open(target.value);
      target.blur();
    };
    $("#speed").onchange = ({ target }) => target.blur();
    $("#follow").parentNode.hidden = !run.subnets.length;
  }

  goTo(step) {
    this.run.seek(Math.max(step, 0));
    this.time = this.run.firing?.time ?? 0;
    this.paint();
  }

  goToTime(time) {
    this.run.seek(this.run.stepAt(time));
    this.time = time;
    this.paint();
  }

  open(path) {
    $("#follow").checked = false;
    this.diagram.open(path);
    this.diagram.paint();
  }

  fold() {
    $("#rows").hidden = !$("#rows").hidden;
    $("#fold-sign").textContent = $("#rows").hidden ? "▸" : "▾";
    this.diagram.fit(LEAST_READABLE_SCALE);
  }

  inspect(inspected) {
    this.inspected = inspected;
    showInspected(this.run, inspected, this.actions);
  }

  play() {
    const { run } = this;
    if (run.step === run.firings.length) this.goTo(0);
    let [before, owed] = [null, 1];
    const tick = (now) => {
      const [seconds, speed] = [(now - (before ?? now)) / 1000, $("#speed").value];
      before = now;
      if (speed === "run" && run.end) {
        this.goToTime(Math.min(this.time + (run.end * seconds) / WHOLE_RUN_SECONDS, run.end));
      } else if ((owed += seconds * (Number(speed) || run.firings.length / WHOLE_RUN_SECONDS)) >= 1) {
        this.goTo(run.step + Math.floor(owed));
        owed %= 1;
      }
      if (run.step === run.firings.length) this.pause();
      else this.frame = requestAnimationFrame(tick);
    };
    this.frame = requestAnimationFrame(tick);
    $("#play").textContent = "Pause";
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    $("#play").textContent = "Play";
  }

  paint() {
    const { run } = this;
    $("#readout").replaceChildren(
      element("b", {}, `t = ${number(this.time)} ${run.unit}`.trim()),
      ` · firing ${run.step} of ${run.firings.length}`,
    );
    this.timeline.paint(this.time);
    if ($("#follow").checked && run.firing) this.diagram.open(parentOf(run.firing.path));
    else if (this.painted === run.step) return;
    this.painted = run.step;
    showFiring(run, this.actions);
    showInspected(run, this.inspected, this.actions);
    this.story.paint();
    this.diagram.paint();
  }
}

window.player = new Player(JSON.parse($("#run").textContent), JSON.parse($("#diagrams").textContent));
