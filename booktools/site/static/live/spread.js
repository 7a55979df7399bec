// Two crowds spread from one site, and their variances are plotted on the exact curves.

Live.Spread = class extends Live.Stage {
  static WALKERS = 1000;
  static REACH = 300; // sites in view on each side
  static POINT_EVERY = 6; // frames

  constructor(data) {
    super(data);
    this.last = data.times.length - 1;
    this.addButton("Release new crowds", () => this.run(this.release(6)));
    const texts = data.times.map((time) => Live.number(time, 2));
    this.clock = this.addSlider({ label: "Time <i>t</i>", texts, start: this.last }, () => {
      if (!this.filming) this.run();
    });
  }

  reset() {
    return this.release(0);
  }

  release(seconds) {
    this.filming = true; // until that is done, the clock's slider must not break in
    return this.film(seconds);
  }

  /** Film both crowds, and replay them from the start unless there is no time for that. */
  *film(seconds) {
    const setting = this.setting;
    const clouds = setting.clouds.map((cloud) => ({
      ...cloud,
      film: new Live.Film(cloud.crowd, Live.Spread.WALKERS, Infinity, this.random),
      measured: [],
    }));
    for (const [frame, time] of this.data.times.entries()) {
      for (const { film, measured } of clouds) {
        film.shoot(time);
        measured.push(Live.Spread.variance(film.tracks.map((track) => track.sites[frame])));
        yield;
      }
    }
    Object.assign(this, { clouds, beta: setting.beta, filming: false });
    if (!seconds) return;
    // Hurry through the first moments, in which there is little to see.
    yield* this.animate(seconds, (share) =>
      this.clock.moveTo(Math.round(this.last * share ** 0.6)),
    );
  }

  static variance(sites) {
    const mean = sites.reduce((sum, site) => sum + site, 0) / sites.length;
    return sites.reduce((sum, site) => sum + (site - mean) ** 2, 0) / (sites.length - 1);
  }

  draw(sheet) {
    if (!this.clouds) return;
    const frame = this.clock.valueAsNumber;
    this.drawClouds(sheet, frame, { left: 14, right: sheet.width - 14 });
    const area = { left: 66, right: sheet.width - 14, top: 214, bottom: sheet.height - 40 };
    this.drawVariances(sheet, frame, area);
  }

  drawClouds(sheet, frame, sides) {
    const reach = Live.Spread.REACH;
    for (const [place, { name, ink, film }] of this.clouds.entries()) {
      const area = { ...sides, top: 22 + 82 * place, bottom: 78 + 82 * place };
      const rows = { from: -0.06 * film.tracks.length, to: 1.06 * film.tracks.length };
      const plot = new Live.Plot(sheet, area, { from: -reach, to: reach }, rows);
      const walkers = film.tracks.map((track, row) => [track.sites[frame], row]);
      const inView = walkers.filter(([site]) => Math.abs(site) <= reach);
      plot.boxes([[-reach, reach, rows.from, rows.to]], { ink, alpha: 0.05 });
      plot.upright(0);
      for (const dot of inView) plot.dots([dot], sheet.narrow ? 1.1 : 1.5, { ink, alpha: 0.5 });
      sheet.text(name, area.left, area.top - 11, { ink, bold: true });
      if (inView.length < walkers.length) {
        const words = `${walkers.length - inView.length} out of view, but counted`;
        sheet.text(words, area.right, area.top - 11, { align: "right" });
      }
      if (place) plot.axisBelow([-200, -100, 0, 100, 200], "position");
    }
  }

  drawVariances(sheet, frame, area) {
    const times = this.data.times;
    const across = { from: times[0], to: times.at(-1), log: true };
    const plot = new Live.Plot(sheet, area, across, { from: 0.2, to: 1e5, log: true });
    const against = (values) => values.map((value, place) => [times[place], value]);
    const ticks = [1, 100, 10000];
    for (const tick of ticks) plot.level(tick, { alpha: 0.5 });
    plot.upright(this.beta, { ink: "muted" });
    sheet.text("t = \u03b2", plot.x(this.beta) + 5, area.top + 8, { ink: "text" });
    const [twin, varied] = this.clouds;
    const between = varied.exact.map((total, place) => total - twin.exact[place]);
    plot.clipped(() => plot.line(against(between), { ink: "muted", width: 1.6, dash: [1.6, 3.5] }));
    for (const { ink, exact, measured } of this.clouds) {
      const points = against(measured).slice(0, frame + 1);
      const marks = points.filter((_, place) => place % Live.Spread.POINT_EVERY === 0);
      plot.law(against(exact), ink);
      plot.dots(marks, 3.4, { ink });
      plot.dots(points.slice(-1), 7, { ink: "ground" });
      plot.dots(points.slice(-1), 5.5, { ink });
    }
    sheet.text("dotted: between walkers", area.right, area.bottom - 10, {
      align: "right",
      halo: true,
    });
    plot.axisBelow([0.1, 1, 10, 50], "time t");
    plot.axisBeside(ticks, "variance of the position");
  }

  describe() {
    const frame = this.clock.valueAsNumber;
    const each = this.clouds.map(
      ({ name, measured, exact }) =>
        `${Live.number(measured[frame])} (in theory ${Live.number(exact[frame])}) for the ${name}`,
    );
    return `At time ${this.clock.ariaValueText}, the variance is ${each.join(", and ")}.`;
  }
};

Live.Spread.mount();
