// Beside the diagram: the latest firing, the inspected place, and the story.

const MAX_CHIPS = 60;
const STORY_WINDOW = 150;

/** Tokens as buttons that inspect them. */
function chips(run, tokens, actions, chosen) {
  const made = tokens.slice(0, MAX_CHIPS).map(({ place, colour, count }) =>
    element(
      "button",
      { className: colour === chosen ? "token chosen" : "token", onclick: () => actions.inspect({ place, colour }) },
      (count > 1 ? `${count} × ` : "") + run.colours[colour].text,
    ),
  );
  return element("span", {}, made, tokens.length > MAX_CHIPS ? ` and ${tokens.length - MAX_CHIPS} more` : "");
}

function table(rows) {
  return element("dl", {}, rows.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));
}

function showFiring(run, actions) {
  const { firing } = run;
  if (!firing) {
    const hint = "Press Play or → to fire. Click a subnet to open it, and a place or token to inspect it.";
    $("#firing").replaceChildren(element("h2", {}, "Initial marking"), element("p", { className: "soft" }, hint));
    return;
  }
  const dropped = firing.dropped.filter(({ place }) => run.places[place].kind === "simple");
  const rows = [[firing.taken, "from"], [dropped, "out of"], [firing.put, "to"]].flatMap(([moves, word]) =>
    [...new Set(moves.map(({ place }) => place))].map((place) => [
      `${word} ${nameOf(run.places[place].path)}`,
      chips(run, moves.filter((move) => move.place === place), actions),
    ]),
  );
  const subnet = parentOf(firing.path);
  const where = subnet ? [" in ", link(titleOf(subnet), () => actions.open(subnet))] : [];
  $("#firing").replaceChildren(
    element("h2", {}, `Firing ${run.step} · ${firing.kind}`),
    element("p", {}, element("b", {}, nameOf(firing.path)), where),
    table(rows),
  );
}

/** `inspected` is a place, with the colour that was clicked or the ids that a broadcast place's copy stands for. */
function showInspected(run, inspected, actions) {
  $("#inspector").hidden = !inspected;
  if (!inspected) return;
  const { path, kind } = run.places[inspected.place];
  const tokens = run.tokens(inspected.place).filter(({ colour }) => inspected.ids?.includes(run.colours[colour].fields.id) ?? true);
  const colour = inspected.colour ?? (tokens.length === 1 ? tokens[0].colour : undefined);
  const inspect = (token) => actions.inspect({ ...inspected, ...token });
  const parts = [
    element("h2", {}, `${kind} place`, link("Close", () => actions.inspect(null))),
    element("p", {}, element("b", {}, titleOf(path))),
  ];
  if (colour !== undefined) {
    const fields = Object.entries(run.colours[colour].fields).map(([name, value]) => [name, String(value) || "–"]);
    parts.push(table([...fields, ["here now", String(run.held[inspected.place].get(colour) ?? 0)]]));
  }
  if (!tokens.length) parts.push(element("p", { className: "soft" }, "No token now."));
  else if (tokens.length > 1 || tokens[0].colour !== colour) parts.push(chips(run, tokens, { inspect }, colour));
  $("#inspector").replaceChildren(...parts);
}

/** Only the events near the present are in the page, so that a long run stays quick. */
class Story {
  constructor(run, actions) {
    Object.assign(this, { run, actions, list: $("#story ol"), first: null });
  }

  paint() {
    const { run, list } = this;
    const told = countWhile(run.events, (event) => event.step <= run.step);
    const first = Math.max(Math.floor(told / STORY_WINDOW) - 1, 0) * STORY_WINDOW;
    if (first !== this.first) this.fill(first);
    [...list.children].forEach((item, at) => {
      item.classList.toggle("future", first + at >= told);
      item.classList.toggle("latest", first + at === told - 1);
    });
    const latest = list.children[Math.max(told - first - 1, 0)];
    if (latest && Math.abs(latest.offsetTop - list.scrollTop - list.clientHeight * 0.4) > list.clientHeight * 0.35) {
      list.scrollTop = latest.offsetTop - list.clientHeight * 0.4;
    }
  }

  fill(first) {
    this.first = first;
    const items = this.run.events.slice(first, first + 3 * STORY_WINDOW).map(({ step, time, kind, text }, at, events) => {
      const when = events[at - 1]?.time === time ? "" : number(time);
      return element("li", { className: kind, onclick: () => this.actions.goTo(step) }, element("time", {}, when), text);
    });
    this.list.replaceChildren(...items);
  }
}
