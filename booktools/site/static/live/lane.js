// One crowd's half of a race: its tracks below the target line, and its winning times above it.

Live.Lane = class {
  static MOST_TRACKS = 50; // more would be a blur
  static HEADROOM = 1.15;
  static BRICKS = 8; // a new pile is this many races short of the top of its law

  constructor({ name, ink, crowd, law, shadow }, axis) {
    Object.assign(this, { name, ink, crowd, law, shadow, axis });
    this.times = [];
    this.counts = new Array(law.bins).fill(0);
    this.film = null;
  }

  /** A race that ends off the axis is in no bin, but counts in the total. */
  record(time) {
    this.times.push(time);
    const bin = Math.floor(this.axis.share(time) * this.law.bins);
    if (bin >= 0 && bin < this.law.bins) this.counts[bin]++;
  }

  get unfinished() {
    return this.times.filter((time) => time === Infinity).length;
  }

  get median() {
    const sorted = Float64Array.from(this.times).sort();
    return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  }

  /** Heights are densities: of the time, or of its logarithm on a logarithmic axis. */
  drawPile(sheet, area) {
    const { axis, law, ink } = this;
    const width = (axis.log ? Math.log(axis.to / axis.from) : axis.to - axis.from) / law.bins;
    const peak = Math.max(...law.heights);
    // The first races are bricks that build up to the law. From then on the pile keeps its area.
    const enough = Live.Lane.BRICKS / (peak * width);
    const brick = 1 / (Math.max(this.times.length, enough) * width);
    const ceiling = Math.max(Live.Lane.HEADROOM * peak, brick * Math.max(...this.counts));
    const plot = new Live.Plot(sheet, area, axis, { from: 0, to: ceiling });
    const boxes = this.counts.flatMap((count, bin) => {
      const sides = [axis.at(bin / law.bins), axis.at((bin + 1) / law.bins)];
      if (this.times.length > enough) return [[...sides, 0, count * brick]];
      return Array.from({ length: count }, (_, row) => [...sides, row * brick, (row + 1) * brick]);
    });
    if (this.shadow) this.drawShadow(sheet, area);
    plot.boxes(boxes, { ink, alpha: 0.42 });
    plot.law(this.curve(law), ink);
    return plot;
  }

  curve(law) {
    const times = new Live.Scale({ ...law, log: this.axis.log }).points(law.heights.length);
    return times.map((time, place) => [time, law.heights[place]]);
  }

  /** A law to compare with, in grey. */
  drawShadow(sheet, area) {
    const heights = { from: 0, to: Live.Lane.HEADROOM * Math.max(...this.shadow.heights) };
    const plot = new Live.Plot(sheet, area, this.axis, heights);
    plot.line(this.curve(this.shadow), { ink: "muted", alpha: 0.18 });
  }

  drawTracks(plot, frames, now) {
    const { film, ink } = this;
    const shown = new Set(film.tracks.slice(0, Live.Lane.MOST_TRACKS));
    if (film.winner) shown.add(film.winner);
    const past = frames.findLastIndex((time) => time <= now) + 1;
    const path = (track) => {
      const points = track.sites.slice(0, past).map((site, frame) => [frames[frame], site]);
      return track.arrival <= now ? [...points, [track.arrival, film.target]] : points;
    };
    const won = film.winningTime <= now;
    const alpha = Math.min(0.9, (won ? 1.5 : 2.2) / Math.sqrt(shown.size));
    const [running, home] = [[], []];
    plot.clipped(() => {
      for (const track of shown) {
        const points = path(track);
        plot.line(points, { ink, alpha, width: 0.8 });
        (track.arrival <= now ? home : running).push(...points.slice(-1));
      }
      plot.dots(running, 1.9, { ink, alpha: 0.8 });
      if (won) plot.line(path(film.winner), { ink: "ground", alpha: 0.8, width: 4 });
      if (won) plot.line(path(film.winner), { ink, width: 1.9 });
    });
    plot.dots(home, 1.9, { ink, alpha: 0.8 });
    if (!won) return;
    const finish = [[film.winningTime, film.target]];
    plot.dots(finish, 6, { ink: "ground" });
    plot.dots(finish, 4.5, { ink });
  }
};
