// The simulator. It goes from event to event, with no time step, and knows none of the laws.
//
// A crowd is { right, left, shape, kappa }: the two mean rates, the shape of their gamma laws
// (null if the walkers are all alike), and the rate of redraws.

Live.Walker = class {
  constructor(crowd, random) {
    this.crowd = crowd;
    this.random = random;
    this.site = 0;
    this.drawRates();
    this.nextEvent = this.wait();
  }

  drawRates() {
    const { right, left, shape } = this.crowd;
    this.right = shape ? (right * this.random.gamma(shape)) / shape : right;
    this.left = shape ? (left * this.random.gamma(shape)) / shape : left;
    this.total = this.right + this.left + this.crowd.kappa;
  }

  wait() {
    return this.random.exponential() / this.total;
  }

  /** Carry out the next event, which is a step or a redraw, and return its time. */
  act() {
    const now = this.nextEvent;
    const pick = this.random.uniform() * this.total;
    if (pick < this.right) this.site++;
    else if (pick < this.right + this.left) this.site--;
    else this.drawRates();
    this.nextEvent += this.wait();
    return now;
  }

  /** Walk on until `time`. Return when the target is reached, or Infinity if it is not. */
  walk(time, target = Infinity) {
    while (this.nextEvent <= time) {
      const now = this.act();
      if (this.site === target) return now;
    }
    return Infinity;
  }

  /**
   * As `walk`, for a new walker whose path is not wanted. From d sites away it cannot arrive
   * before its d-th right step, so leap to that, and count the left steps made meanwhile.
   */
  arrival(time, target) {
    if (this.crowd.kappa) return this.walk(time, target);
    let now = 0;
    for (let distance = target; distance > 0; ) {
      const wait = this.random.gamma(distance) / this.right;
      now += wait;
      if (now > time) return Infinity;
      distance = this.random.poisson(this.left * wait);
    }
    return now;
  }
};

/** The winning time among n walkers, or Infinity if nobody arrives by `end`. */
Live.fastest = (crowd, n, target, end, random) => {
  let best = Infinity;
  for (let count = 0; count < n; count++) {
    best = Math.min(best, new Live.Walker(crowd, random).arrival(Math.min(best, end), target));
  }
  return best;
};

/** The tracks of n walkers. Each frame records the site of every one that is still out. */
Live.Film = class {
  constructor(crowd, n, target, random) {
    this.target = target;
    this.tracks = Array.from({ length: n }, () => ({
      walker: new Live.Walker(crowd, random),
      sites: [],
      arrival: Infinity,
    }));
    this.winner = null;
  }

  shoot(time) {
    for (const track of this.tracks) {
      if (track.arrival < Infinity) continue;
      track.arrival = track.walker.walk(time, this.target);
      if (track.arrival === Infinity) track.sites.push(track.walker.site);
      else if (track.arrival < this.winningTime) this.winner = track;
    }
  }

  get winningTime() {
    return this.winner?.arrival ?? Infinity;
  }
};
