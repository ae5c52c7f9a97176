/** Remembers which branches ran, and about how often: once, two or three times, four to seven, and so on. */
export class Coverage {
  #hits;
  #seen;
  /** For each branch and frequency, the shortest input that reached it. */
  #shortest = new Map();

  constructor(hits) {
    this.#hits = hits.fill(0);
    this.#seen = new Uint32Array(hits.length * 8);
  }

  /** Clears the counters, and says whether `input` did something new, or something known in far fewer bytes. */
  record(input) {
    const hits = this.#hits;
    let isNew = false;
    for (let branch = 0; branch < hits.length; branch++) {
      if (hits[branch] === 0) continue;
      const feature = branch * 8 + Math.min(7, 31 - Math.clz32(hits[branch]));
      const known = this.#seen[feature];
      if (known !== 0 && input.length + 1 > known * 0.8) continue;
      this.#seen[feature] = input.length + 1;
      this.#shortest.set(feature, input);
      isNew = true;
    }
    hits.fill(0);
    return isNew;
  }

  /** Clears the counters without a look at them. */
  discard() {
    this.#hits.fill(0);
  }

  /** The inputs that together reach all that was reached. */
  get inputs() {
    return [...new Set(this.#shortest.values())];
  }

  get branches() {
    return new Set([...this.#shortest.keys()].map((feature) => feature >> 3)).size;
  }
}
