// Random numbers from a generator that can be seeded. Every law here is drawn exactly.
globalThis.Live = {};

Live.Random = class {
  /** With no seed, the draws are fresh. */
  constructor(seed) {
    this.state = new Int32Array([0, 0, seed, 1]);
    if (seed === undefined) crypto.getRandomValues(this.state);
    for (let round = 0; round < 20; round++) this.uniform(); // spreads a small seed over the state
  }

  /** Strictly between 0 and 1, by Doty-Humphrey's generator sfc32. */
  uniform() {
    const state = this.state;
    const sum = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + sum;
    return ((sum >>> 0) + 0.5) / 2 ** 32;
  }

  exponential() {
    return -Math.log(this.uniform());
  }

  /** Marsaglia's polar method. */
  normal() {
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const square = x * x + (2 * this.uniform() - 1) ** 2;
      if (square < 1) return x * Math.sqrt((-2 * Math.log(square)) / square);
    }
  }

  /** With rate 1, by Marsaglia and Tsang, "A simple method for generating gamma variables". */
  gamma(shape) {
    if (shape < 1) return this.gamma(shape + 1) * this.uniform() ** (1 / shape);
    const d = shape - 1 / 3;
    for (;;) {
      const x = this.normal();
      const root = 1 + x / Math.sqrt(9 * d);
      const v = root * root * root;
      if (v > 0 && -this.exponential() < (x * x) / 2 + d * (1 - v + Math.log(v))) return d * v;
    }
  }

  /** Count the ticks of a clock of rate 1 in a time `mean`, leaping over most of them. */
  poisson(mean) {
    let count = 0;
    let remaining = mean;
    while (remaining > 16) {
      const leap = Math.floor(0.8 * remaining);
      const wait = this.gamma(leap);
      if (wait > remaining) {
        // Too far. The earlier ticks of the leap are spread uniformly over it.
        for (let tick = 1; tick < leap; tick++) if (this.uniform() * wait < remaining) count++;
        return count;
      }
      count += leap;
      remaining -= wait;
    }
    const floor = Math.exp(-remaining);
    for (let product = this.uniform(); product > floor; product *= this.uniform()) count++;
    return count;
  }
};
