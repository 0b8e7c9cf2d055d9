// The open subnet, with its tokens and the firing painted on it.

/** For each kind of subnet: a place whose token gives the package a state, and that state. */
const PACKAGE_STATES = new Map([
  ["component", [["failed", "failed"], ["resting", "resting"], ["busy", "busy"]]],
  ["phase", [["running", "running"], ["waiting", "waiting"], ["ready", "waiting"]]],
  ["mission", [["alive", "alive"]]],
]);
const LEAST_READABLE_SCALE = 0.75;

class Diagram {
  constructor(run, drawings, actions) {
    Object.assign(this, { run, actions, drawings: new Map(drawings), view: $("#diagram"), path: null });
    this.view.onclick = (event) => this.clicked(event.target);
    this.view.onpointerdown = () => (this.dragged = 0);
    this.view.onpointermove = (event) => {
      if (event.buttons !== 1 || !this.svg || event.pointerType !== "mouse") return;
      this.dragged += Math.hypot(event.movementX, event.movementY);
      this.view.scrollBy(-event.movementX, -event.movementY);
    };
    this.view.onwheel = (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.12 : 1 / 1.12);
    };
    const choices = run.subnets.map(({ path }) => element("option", { value: path }, titleOf(path)));
    $("#subnets").append(element("option", { value: "" }, "Overview"), ...choices);
    $("#subnets").hidden = !choices.length;
  }

  open(path) {
    if (path === this.path) return;
    this.path = $("#subnets").value = path;
    this.view.innerHTML = this.drawings.get(path) ?? "";
    this.svg = this.view.querySelector("svg");
    this.fit(LEAST_READABLE_SCALE);
    this.view.scrollTo(0, 0);
    const steps = path ? path.split("/") : [];
    const crumbs = ["", ...steps.map((_, at) => steps.slice(0, at + 1).join("/"))].flatMap((each) => {
      const name = each ? nameOf(each) : "Overview";
      return each === path ? [element("b", {}, name)] : [link(name, () => this.actions.open(each)), " › "];
    });
    $("#crumbs").replaceChildren(...crumbs);
  }

  fit(least = 0) {
    if (!this.svg) return;
    const { width, height } = this.svg.viewBox.baseVal;
    const scale = Math.min((this.view.offsetWidth - 20) / width, (this.view.offsetHeight - 20) / height, 1.5);
    this.scale = Math.max(scale, least, 0.02);
    this.zoom(1);
  }

  zoom(factor) {
    if (!this.svg) return;
    const { view, svg } = this;
    const middle = [view.scrollLeft + view.clientWidth / 2, view.scrollTop + view.clientHeight / 2];
    this.scale *= factor;
    svg.style.width = `${svg.viewBox.baseVal.width * this.scale}px`;
    svg.style.height = `${svg.viewBox.baseVal.height * this.scale}px`;
    view.scrollTo(middle[0] * factor - view.clientWidth / 2, middle[1] * factor - view.clientHeight / 2);
  }

  clicked(target) {
    if (!this.svg || this.dragged > 4) return;
    const { place, count, ids, subnet } = target.closest("[data-place], [data-count], [data-subnet]")?.dataset ?? {};
    if (subnet) this.actions.open(this.run.subnets[subnet].path);
    else if (place ?? count) this.actions.inspect({ place: Number(place ?? count), ids: ids && JSON.parse(ids) });
  }

  paint() {
    if (this.svg) this.paintDrawing();
    else this.paintList();
  }

  paintDrawing() {
    const { run } = this;
    const { firing } = run;
    const each = (key, paint) => {
      for (const node of this.svg.querySelectorAll(`[data-${key}]`)) paint(node, Number(node.getAttribute(`data-${key}`)));
    };
    each("count", (node, place) => {
      node.setAttribute("visibility", run.count(place) ? "visible" : "hidden");
      node.querySelector("text").textContent = run.count(place);
    });
    each("place", (node, place) => {
      const ids = node.dataset.ids && JSON.parse(node.dataset.ids);
      const here = (move) => move.place === place && (!ids || ids.includes(run.colours[move.colour].fields.id));
      node.classList.toggle("gained", Boolean(firing?.put.some(here)));
      node.classList.toggle("lost", Boolean(firing?.taken.some(here)));
    });
    for (const key of ["transition", "arc-of"]) {
      each(key, (node, transition) => node.classList.toggle("firing", transition === firing?.transition));
    }
    let innermost = null;
    each("subnet", (node, at) => {
      const { path, kind } = run.subnets[at];
      node.dataset.state = PACKAGE_STATES.get(kind)?.find(([place]) => run.isMarked(`${path}/${place}`))?.[1] ?? "";
      node.classList.remove("firing");
      if (firing?.path.startsWith(`${path}/`) && path.length > (innermost?.path.length ?? 0)) innermost = { node, path };
    });
    if (!this.svg.querySelector(".transition.firing")) innermost?.node.classList.add("firing");
    this.reveal(this.svg.querySelector(".transition.firing, .subnet.firing"));
  }

  reveal(node) {
    if (!node) return;
    const [box, frame] = [node.getBoundingClientRect(), this.view.getBoundingClientRect()];
    const shift = (low, high) => {
      const outside = box[low] < frame[low] || box[high] > frame[high];
      return outside && box[high] - box[low] < frame[high] - frame[low] ? (box[low] + box[high] - frame[low] - frame[high]) / 2 : 0;
    };
    this.view.scrollBy(shift("left", "right"), shift("top", "bottom"));
  }

  /** A subnet that was too large, or too little involved, to be drawn. */
  paintList() {
    const { run, actions } = this;
    const inner = run.subnets.filter(({ path }) => parentOf(path) === this.path);
    const places = run.places.map((place, at) => ({ ...place, at })).filter(({ path }) => parentOf(path) === this.path);
    const cards = places.map(({ path, at }) => {
      const gained = run.firing?.put.some(({ place }) => place === at);
      return element("li", { className: gained ? "gained" : "" }, nameOf(path), " ", chips(run, run.tokens(at), actions));
    });
    const note = "This net is large, so this subnet is listed, not drawn. eoopn trace --draw-all draws all that it can.";
    const subnets = inner.map(({ path }) => element("li", {}, link(nameOf(path), () => actions.open(path))));
    this.view.replaceChildren(
      element("div", { className: "listing" }, element("p", { className: "soft" }, note), element("ul", {}, subnets, cards)),
    );
  }
}
