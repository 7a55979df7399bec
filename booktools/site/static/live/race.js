// Two crowds race to a target, and their winning times pile up on the exact laws.

Live.Race = class extends Live.Stage {
  static FRAMES = 301;
  static BATCH = 1000;

  constructor(data) {
    super(data);
    this.axis = new Live.Scale(data.axis);
    this.frames = this.axis.points(Live.Race.FRAMES);
    this.addButton("Race", () => this.run(this.race(4)));
    this.many = this.addButton(`Run ${Live.count(Live.Race.BATCH, "race")}`, () =>
      this.run(this.batching ? undefined : this.batch()),
    );
    this.addButton("Start again", () => this.run(this.reset()));
  }

  reset() {
    const { n, target, lanes } = this.setting;
    Object.assign(this, { n, target, now: 0 });
    this.lanes = lanes.map((lane) => new Live.Lane(lane, this.axis));
    return this.race(0);
  }

  /** Film a race until both crowds have a winner, and then replay it. */
  *race(seconds) {
    const films = this.lanes.map(
      (lane) => new Live.Film(lane.crowd, this.n, this.target, this.random),
    );
    let end;
    for (end of this.frames) {
      for (const film of films) yield film.shoot(end);
      if (films.every((film) => film.winner)) break;
    }
    const waiting = new Set(this.lanes);
    for (const [place, lane] of this.lanes.entries()) lane.film = films[place];
    const showUntil = (now) => {
      this.now = now;
      for (const lane of waiting) {
        if (now < Math.min(lane.film.winningTime, end)) continue;
        lane.record(lane.film.winningTime);
        waiting.delete(lane);
      }
    };
    // A linear clock starts slowly, or the quicker crowd would be home in a blink.
    const reach = this.axis.share(end);
    const clock = (share) => this.axis.at(reach * (this.axis.log ? share : share ** 2));
    try {
      yield* this.animate(seconds, (share) => showUntil(Math.min(clock(share), end)));
    } finally {
      showUntil(end); // a race that is cut short still counts, or the piles would favour quick ones
    }
  }

  *batch() {
    const label = this.many.textContent;
    let done = 0;
    try {
      this.batching = true;
      this.many.textContent = "Stop";
      for (const share of this.progress(4)) {
        for (; done < Live.Race.BATCH * share ** 3; done++) {
          for (const lane of this.lanes) {
            lane.record(Live.fastest(lane.crowd, this.n, this.target, this.axis.to, this.random));
          }
          yield;
        }
        if (share < 1) yield Live.Stage.NEXT_FRAME;
      }
    } finally {
      this.batching = false;
      this.many.textContent = label;
    }
  }

  time(value) {
    return Live.number(value) + this.data.unit;
  }

  draw(sheet) {
    const sides = { left: 46, right: sheet.width - 12 };
    const height = (sheet.height - 40) / 2;
    for (const [place, lane] of this.lanes.entries()) {
      const top = place * height;
      const line = top + 0.47 * height;
      const bottom = top + height - (place ? 0 : 10);
      const positions = { from: -1.1 * this.target, to: this.target };
      const track = new Live.Plot(sheet, { ...sides, top: line, bottom }, this.axis, positions);
      track.boxes([[this.axis.from, this.axis.to, positions.from, positions.to]], {
        ink: lane.ink,
        alpha: 0.05,
      });
      for (const tick of this.data.axis.ticks) track.upright(tick, { alpha: 0.5 });
      track.level(0);
      track.axisBeside([0, this.target], "position");
      const pile = lane.drawPile(sheet, { ...sides, top: top + 24, bottom: line });
      pile.axisBeside([], "winners");
      track.level(this.target, { ink: "text", width: 1.3 });
      if (lane.film) lane.drawTracks(track, this.frames, this.now);
      if (place) track.axisBelow(this.data.axis.ticks, this.data.axis.title);
      this.label(sheet, lane, top, track);
    }
    const races = Math.min(...this.lanes.map((lane) => lane.times.length));
    const tally = { ink: "text", bold: true };
    sheet.text(Live.count(races, "race"), 0, sheet.height - 9, tally);
  }

  label(sheet, lane, top, track) {
    const corner = { align: "right", halo: true };
    sheet.text(lane.name, 0, top + 11, { ink: lane.ink, bold: true });
    sheet.text("target", track.right - 4, track.top + 11, corner);
    if (lane.unfinished) {
      const words = `${Live.count(lane.unfinished, "race")} not yet won \u2192`;
      sheet.text(words, track.right - 4, track.bottom - 10, corner);
    }
    if (!lane.film) return;
    const time = lane.film.winningTime;
    const won = time <= this.now;
    const words = won ? `won at ${this.time(time)}` : `nobody by ${this.time(this.now)}`;
    sheet.text(words, track.right, top + 11, {
      ...corner,
      ink: won ? lane.ink : "muted",
      bold: won,
    });
  }

  describe() {
    const races = this.lanes[0].times.length;
    if (!races) return "";
    const end = this.time(this.axis.to);
    const time = (value) => (Number.isFinite(value) ? this.time(value) : `over ${end}`);
    const each = (words) => this.lanes.map((lane) => `${words(lane)} for the ${lane.name}`);
    const both = (words) => each(words).join(", and ");
    const sentences = [];
    if (races === 1 || this.lanes[0].times.at(-1) === this.lanes[0].film?.winningTime) {
      sentences.push(`This race took ${both((lane) => time(lane.times.at(-1)))}.`);
    }
    // Where many races have no winner, a median is too unsteady to tell anything.
    if (races > 1 && this.lanes.every((lane) => lane.law.late < 0.25)) {
      const medians = both((lane) => `${time(lane.median)} (in theory ${time(lane.law.median)})`);
      sentences.push(`Over ${Live.count(races, "race")}, the median is ${medians}.`);
    }
    for (const { unfinished, name, law } of this.lanes) {
      if (!unfinished || races === 1) continue;
      const count = `${Live.count(unfinished, "race")} (in theory ${Live.number(races * law.late, 2)})`;
      sentences.push(`The ${name} had nobody home by ${end} in ${count}.`);
    }
    return sentences.join(" ");
  }
};

Live.Race.mount();
