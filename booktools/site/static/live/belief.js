// One walker is watched step by step, and Bayes' rule narrows down its bias.

Live.Belief = class extends Live.Stage {
  constructor(data) {
    super(data);
    this.biases = new Live.Scale({ from: 0, to: 1 }).points(data.points);
    this.stepButtons = [
      this.addButton("Step", () => this.run(this.watchSteps(1, 0))),
      this.addButton("20 steps", () => this.run(this.watchSteps(20, 1.6))),
    ];
    this.revealButton = this.addButton("Reveal", () => {
      this.revealed = true;
      this.run();
    });
    this.addButton("New walker", () => this.run(this.reset()));
  }

  reset() {
    this.walker = new Live.Walker(this.setting.crowd, this.random);
    this.rights = [0]; // how many of the first n steps went right
    this.revealed = false;
  }

  get taken() {
    return this.rights.length - 1;
  }

  get bias() {
    return this.walker.right / this.walker.total;
  }

  /** A job that takes its first step at once, so that no quick press is lost. */
  watchSteps(count, seconds) {
    const start = this.taken;
    const stepUntil = (share) => {
      while (this.taken < Math.min(start + Math.max(1, share * count), this.data.steps)) {
        this.walker.act();
        this.rights.push((this.taken + 1 + this.walker.site) / 2);
      }
      this.revealed ||= this.taken === this.data.steps;
    };
    stepUntil(0);
    return this.animate(seconds, stepUntil);
  }

  /** The prior, times the chance of the first n steps given the bias, over their chance. */
  belief(n) {
    const { prior, logChances } = this.setting;
    const r = this.rights[n];
    const chance = Math.exp(logChances[n][r]);
    return this.biases.map((q, place) => [
      q,
      (prior[place] * q ** r * (1 - q) ** (n - r)) / chance,
    ]);
  }

  /** The chance that the next step is to the right. */
  get odds() {
    const [n, r, { logChances }] = [this.taken, this.rights.at(-1), this.setting];
    return Math.exp(logChances[n + 1][r + 1] - logChances[n][r]);
  }

  draw(sheet) {
    const sides = { left: 38, right: sheet.width - 12 };
    const top = this.drawSteps(sheet, sides);
    this.drawBelief(sheet, { ...sides, top: top + 30, bottom: sheet.height - 108 });
    this.drawOdds(sheet, { ...sides, top: sheet.height - 32, bottom: sheet.height - 4 });
    for (const button of this.stepButtons) {
      button.ariaDisabled = String(this.taken === this.data.steps);
    }
    this.revealButton.ariaDisabled = String(this.revealed);
  }

  /** Draw a place for each step, with an arrowhead for those taken. Return where they end. */
  drawSteps(sheet, { left, right }) {
    const columns = sheet.narrow ? 25 : 50;
    const size = (right - left) / columns;
    const r = this.rights.at(-1);
    sheet.text("steps so far", left, 10, { ink: "text", bold: true });
    sheet.text(`${this.taken - r} left, ${r} right`, right, 10, { ink: "text", align: "right" });
    for (let step = 0; step < this.data.steps; step++) {
      const x = left + size * ((step % columns) + 0.5);
      const y = 24 + size * (Math.floor(step / columns) + 0.5);
      if (step >= this.taken) {
        sheet.paint((pen) => pen.arc(x, y, 1.5, 0, 2 * Math.PI), { ink: "rule" });
        continue;
      }
      const way = this.rights[step + 1] > this.rights[step] ? 1 : -1;
      const arrowhead = (pen) => {
        pen.moveTo(x + 0.38 * size * way, y);
        pen.lineTo(x - 0.34 * size * way, y - 0.4 * size);
        pen.lineTo(x - 0.34 * size * way, y + 0.4 * size);
      };
      sheet.paint(arrowhead, { ink: way > 0 ? "right" : "left" });
    }
    return 24 + size * Math.ceil(this.data.steps / columns);
  }

  drawBelief(sheet, area) {
    const [prior, belief] = [this.belief(0), this.belief(this.taken)];
    const peak = Math.max(...[...prior, ...belief].map(([, height]) => height));
    const ceiling = Math.max(4.4, 1.08 * peak);
    const plot = new Live.Plot(sheet, area, { from: 0, to: 1 }, { from: 0, to: ceiling });
    const gap = ceiling < 7 ? 2 : ceiling < 25 ? 5 : 20;
    const ticks = [0, 1, 2, 3, 4, 5].map((k) => k * gap).filter((tick) => tick < ceiling);
    for (const tick of ticks) plot.level(tick, { alpha: 0.5 });
    plot.line([[0, 0], ...prior, [1, 0]], { ink: "muted", alpha: 0.14 });
    plot.clipped(() => {
      for (let n = Math.max(0, this.taken - 4); n < this.taken; n++) {
        plot.line(this.belief(n), { ink: "het", alpha: 0.3 / (this.taken - n), width: 1.2 });
      }
    });
    plot.line([[0, 0], ...belief, [1, 0]], { ink: "het", alpha: 0.2 });
    plot.law(belief, "het");
    plot.axisBelow([0, 0.25, 0.5, 0.75, 1], "bias q");
    plot.axisBeside(ticks, "density");
    plot.dots([[this.odds, 0]], 6.5, { ink: "ground" });
    plot.dots([[this.odds, 0]], 5, { ink: "het" });
    sheet.text("our belief", area.left, area.top - 12, { ink: "het", bold: true });
    sheet.text("(dot: its mean; grey: the prior)", area.right, area.top - 12, { align: "right" });
    if (!this.revealed) return;
    const side = this.bias > 0.5 ? -1 : 1;
    const look = { ink: "text", halo: true, align: side > 0 ? "left" : "right" };
    plot.upright(this.bias, { ink: "text", width: 2, dash: [2, 4] });
    sheet.text(
      `true bias ${this.bias.toFixed(2)}`,
      plot.x(this.bias) + 7 * side,
      area.top + 8,
      look,
    );
  }

  drawOdds(sheet, area) {
    const unit = { from: 0, to: 1 };
    const plot = new Live.Plot(sheet, area, unit, unit);
    const percent = Math.round(100 * this.odds);
    const words = { ink: "text", bold: true };
    plot.boxes([[0, 1 - this.odds, 0, 1]], { ink: "left", alpha: 0.45 });
    plot.boxes([[1 - this.odds, 1, 0, 1]], { ink: "right", alpha: 0.45 });
    plot.upright(0.5, { ink: "hom", width: 2.2, dash: [5, 3] });
    sheet.text("the next step", area.left, area.top - 12, words);
    sheet.text("twin", plot.x(0.5), area.top - 10, { ink: "hom", align: "center" });
    sheet.text(`left ${100 - percent}%`, area.left + 8, plot.y(0.5), words);
    sheet.text(`right ${percent}%`, area.right - 8, plot.y(0.5), { ...words, align: "right" });
  }

  describe() {
    const [n, r, { shape }] = [this.taken, this.rights.at(-1), this.setting.crowd];
    const seen = n ? `After ${Live.count(n, "step")}, ${r} to the right,` : "Before any step,";
    const chance = `(${shape} + ${r})/(${2 * shape} + ${n}) = ${this.odds.toFixed(2)}`;
    const truth = this.revealed ? ` Its true bias is ${this.bias.toFixed(2)}.` : "";
    const end = n === this.data.steps ? " Try a new walker." : "";
    return `${seen} the chance of a right step is ${chance}.${truth}${end}`;
  }
};

Live.Belief.mount();
