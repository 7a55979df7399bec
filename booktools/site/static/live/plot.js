// Drawing on a canvas, in the units of the data.

/** Three significant figures, or as many as are asked for. */
Live.number = (value, digits = 3) =>
  value.toLocaleString("en-GB", { maximumSignificantDigits: digits }).replace("-", "\u2212");

/** A whole number of things. */
Live.count = (n, thing) => `${n.toLocaleString("en-GB")} ${thing}${n === 1 ? "" : "s"}`;

/** An axis from `from` to `to`, and the share of the way along it at which a value lies. */
Live.Scale = class {
  constructor({ from, to, log = false }) {
    Object.assign(this, { from, to, log });
  }

  share(value) {
    if (this.log) return Math.log(value / this.from) / Math.log(this.to / this.from);
    return (value - this.from) / (this.to - this.from);
  }

  at(share) {
    if (this.log) return this.from * (this.to / this.from) ** share;
    return this.from + share * (this.to - this.from);
  }

  /** Evenly spaced values, both ends included. */
  points(count) {
    return Array.from({ length: count }, (_, place) => this.at(place / (count - 1)));
  }
};

/** The whole canvas, cleared, in CSS pixels. Inks are named after the colours in live.css. */
Live.Sheet = class {
  constructor(canvas) {
    const style = getComputedStyle(canvas);
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    this.narrow = this.width < 480;
    canvas.width = Math.round(this.width * devicePixelRatio);
    canvas.height = Math.round(this.height * devicePixelRatio);
    this.pen = canvas.getContext("2d");
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.lineJoin = "round";
    this.family = style.fontFamily;
    const inks = {};
    this.colour = (ink) => (inks[ink] ??= style.getPropertyValue(`--${ink}`));
  }

  /** Stroke a shape if it is given a width, and otherwise fill it. */
  paint(trace, { ink, alpha = 1, width, dash = [] }) {
    const pen = this.pen;
    pen.globalAlpha = alpha;
    pen.beginPath();
    trace(pen);
    if (width) {
      Object.assign(pen, { strokeStyle: this.colour(ink), lineWidth: width });
      pen.setLineDash(dash);
      pen.stroke();
    } else {
      pen.fillStyle = this.colour(ink);
      pen.fill();
    }
  }

  /** With a halo, the words stay legible on top of lines. */
  text(words, x, y, { ink = "muted", align = "left", bold, halo, upright } = {}) {
    const pen = this.pen;
    pen.save();
    pen.translate(x, y);
    if (upright) pen.rotate(-Math.PI / 2);
    pen.font = `${bold ? 600 : 400} ${(this.narrow ? 12 : 13) + (bold ? 1 : 0)}px ${this.family}`;
    Object.assign(pen, { globalAlpha: 1, textAlign: align, textBaseline: "middle" });
    Object.assign(pen, { fillStyle: this.colour(ink), strokeStyle: this.colour("ground") });
    if (halo) {
      pen.lineWidth = 4;
      pen.setLineDash([]);
      pen.strokeText(words, 0, 0);
    }
    pen.fillText(words, 0, 0);
    pen.restore();
  }
};

/** A rectangle of a sheet, with a scale along each side. Points are pairs [x, y]. */
Live.Plot = class {
  constructor(sheet, { left, right, top, bottom }, across, up) {
    Object.assign(this, { sheet, left, right, top, bottom });
    this.across = new Live.Scale(across);
    this.up = new Live.Scale(up);
  }

  x(value) {
    return this.left + this.across.share(value) * (this.right - this.left);
  }

  y(value) {
    return this.bottom - this.up.share(value) * (this.bottom - this.top);
  }

  /** Whatever `draw` puts outside the rectangle is cut off. */
  clipped(draw) {
    const pen = this.sheet.pen;
    pen.save();
    pen.beginPath();
    pen.rect(this.left, this.top, this.right - this.left, this.bottom - this.top);
    pen.clip();
    draw();
    pen.restore();
  }

  line(points, look) {
    this.sheet.paint((pen) => {
      for (const [x, y] of points) pen.lineTo(this.x(x), this.y(y));
    }, look);
  }

  /** An exact curve, in the book's style. */
  law(points, ink) {
    this.line(points, { ink, width: 2.2, dash: ink === "hom" ? [7, 4] : [] });
  }

  level(y, look) {
    const ends = [this.across.from, this.across.to];
    this.line(
      ends.map((x) => [x, y]),
      { ink: "rule", width: 1, ...look },
    );
  }

  upright(x, look) {
    const ends = [this.up.from, this.up.to];
    this.line(
      ends.map((y) => [x, y]),
      { ink: "rule", width: 1, ...look },
    );
  }

  dots(points, radius, look) {
    this.sheet.paint((pen) => {
      for (const [x, y] of points) {
        pen.moveTo(this.x(x) + radius, this.y(y));
        pen.arc(this.x(x), this.y(y), radius, 0, 2 * Math.PI);
      }
    }, look);
  }

  /** Rectangles [x0, x1, y0, y1], with a hair's breadth between neighbours that have room. */
  boxes(boxes, look) {
    this.sheet.paint((pen) => {
      for (const [x0, x1, y0, y1] of boxes) {
        const [width, height] = [this.x(x1) - this.x(x0), this.y(y0) - this.y(y1)];
        const [side, lid] = [width > 4 ? 0.5 : 0, height > 3 ? 0.7 : 0];
        pen.rect(this.x(x0) + side, this.y(y1) + lid, width - 2 * side, height - lid);
      }
    }, look);
  }

  axisBelow(ticks, title) {
    this.level(this.up.from, { ink: "muted" });
    for (const tick of ticks) {
      const x = this.x(tick);
      this.sheet.paint((pen) => pen.rect(x - 0.5, this.bottom, 1, 4), { ink: "muted" });
      this.sheet.text(Live.number(tick), x, this.bottom + 14, { align: "center" });
    }
    this.sheet.text(title, (this.left + this.right) / 2, this.bottom + 31, { align: "center" });
  }

  axisBeside(ticks, title) {
    for (const tick of ticks) {
      this.sheet.text(Live.number(tick), this.left - 5, this.y(tick), { align: "right" });
    }
    this.sheet.text(title, 7, (this.top + this.bottom) / 2, { align: "center", upright: true });
  }
};
