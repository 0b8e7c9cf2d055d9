// The recorded run, and the marking at any step of it. No rule of the token game is repeated here: each
// firing says which tokens came and went.

function triples(flat) {
  const moves = [];
  for (let at = 0; at < flat.length; at += 3) {
    moves.push({ place: flat[at], colour: flat[at + 1], count: flat[at + 2] });
  }
  return moves;
}

class Run {
  constructor(data) {
    Object.assign(this, data);
    this.subnets = data.subnets.map(([path, kind]) => ({ path, kind }));
    this.places = data.places.map(([path, kind]) => ({ path, kind }));
    this.placeNumbers = new Map(this.places.map(({ path }, at) => [path, at]));
    this.firings = data.firings.map(([time, transition, taken, put, dropped]) => {
      const [path, kind] = data.transitions[transition];
      return { time, transition, path, kind, taken: triples(taken), put: triples(put), dropped: triples(dropped) };
    });
    if (!this.rows.length) {
      this.events = this.firings.map(({ time, path }, at) => ({ step: at + 1, time, kind: "", text: titleOf(path) }));
    }
    this.rewind();
  }

  rewind() {
    this.step = 0;
    this.held = this.places.map(() => new Map());
    this.move(triples(this.initial), 1);
  }

  move(moves, sign) {
    for (const { place, colour, count } of moves) {
      const left = (this.held[place].get(colour) ?? 0) + sign * count;
      if (left) this.held[place].set(colour, left);
      else this.held[place].delete(colour);
    }
  }

  /** Going back plays again from the start, which keeps the tokens of a queue in their order. */
  seek(step) {
    if (step < this.step) this.rewind();
    for (; this.step < Math.min(step, this.firings.length); this.step++) {
      const { taken, put, dropped } = this.firings[this.step];
      this.move(taken, -1);
      this.move(put, 1);
      this.move(dropped, -1);
    }
  }

  /** The firing that led to this step. */
  get firing() {
    return this.firings[this.step - 1];
  }

  stepAt(time) {
    return countWhile(this.firings, (firing) => firing.time <= time);
  }

  tokens(place) {
    return [...this.held[place]].map(([colour, count]) => ({ place, colour, count }));
  }

  count(place) {
    return this.tokens(place).reduce((sum, { count }) => sum + count, 0);
  }

  isMarked(path) {
    return this.held[this.placeNumbers.get(path)]?.size > 0;
  }
}
