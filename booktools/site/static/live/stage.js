// What every live figure has: a canvas, controls, a read-out, and a clock that knows when to rest.
//
// A figure extends Stage with `reset`, `draw` and `describe`. Its work is done by generators,
// which yield often, so that no frame takes long and a new press can break in at any point.

Live.Stage = class {
  static BUDGET = 9; // milliseconds of work in one frame
  static NEXT_FRAME = Symbol("next frame");
  static calm = matchMedia("(prefers-reduced-motion: reduce)");

  /** Put a figure of this kind in place of the still, from the data that follows the still. */
  static mount() {
    const script = document.querySelector("script.live-data");
    const figure = new this(JSON.parse(script.textContent));
    script.before(figure.element);
    figure.element.figure = figure;
    figure.watch();
    figure.run(figure.reset());
  }

  constructor(data) {
    this.data = data;
    this.random = new Live.Random();
    this.job = null;
    this.seconds = 0; // counts only while the figure is at work and in view
    this.spent = 0; // milliseconds that the last frame took
    this.element = document.createElement("div");
    this.element.className = `live live-${data.kind}`;
    this.element.innerHTML = `
      <p class="live-hint">${data.hint}</p>
      <canvas role="img"></canvas>
      <div class="live-buttons"></div>
      <div class="live-sliders"></div>
      <p class="live-readout"></p>`;
    this.canvas = this.element.querySelector("canvas");
    this.canvas.ariaLabel = data.alt;
    this.readout = this.element.querySelector(".live-readout");
    this.sliders = data.controls.map((control) =>
      this.addSlider(control, () => this.run(this.reset())),
    );
    // A screen reader hears nothing until the reader joins in.
    this.element.addEventListener("focusin", () => this.readout.setAttribute("role", "status"));
  }

  /** The parameters and exact curves for the sliders as they stand. */
  get setting() {
    return this.sliders.reduce((table, slider) => table[slider.value], this.data.settings);
  }

  addButton(words, press) {
    const button = document.createElement("button");
    button.type = "button";
    button.textContent = words;
    button.addEventListener("click", press);
    this.element.querySelector(".live-buttons").append(button);
    return button;
  }

  addSlider({ label, texts, start }, move) {
    const row = document.createElement("label");
    row.innerHTML = `<span>${label}</span><b aria-hidden="true"></b>
      <input type="range" max="${texts.length - 1}" autocomplete="off">`;
    const slider = row.querySelector("input");
    slider.moveTo = (place) => {
      slider.value = place;
      slider.ariaValueText = row.querySelector("b").textContent = texts[place];
    };
    slider.moveTo(start);
    slider.addEventListener("input", () => {
      slider.moveTo(slider.valueAsNumber);
      move();
    });
    this.element.querySelector(".live-sliders").append(row);
    return slider;
  }

  watch() {
    const refresh = () => {
      this.stale = true;
      this.wake();
    };
    new IntersectionObserver((changes) => {
      this.inView = changes.at(-1).isIntersecting;
      this.wake();
    }).observe(this.element);
    new ResizeObserver(refresh).observe(this.canvas);
    new MutationObserver(refresh).observe(document.documentElement, {
      attributeFilter: ["data-theme"],
    });
    window.addEventListener("resize", refresh); // zooming changes the density of pixels
    document.addEventListener("visibilitychange", () => this.wake());
  }

  /** Start a job, in place of any that is under way. With none, just stop. */
  run(job = [].values()) {
    this.job?.return?.();
    this.job = job;
    this.wake();
  }

  wake() {
    if (this.booked || !this.inView || document.hidden || !(this.job || this.stale)) return;
    this.booked = true;
    const asked = performance.now();
    requestAnimationFrame(() => {
      this.booked = false;
      this.seconds += Math.min(performance.now() - asked + this.spent, 100) / 1000;
      this.frame();
      this.wake();
    });
  }

  frame() {
    const start = performance.now();
    while (this.job && performance.now() - start < Live.Stage.BUDGET) {
      const { done, value } = this.job.next();
      if (done) {
        this.job = null;
        this.stale = true;
        this.say(this.describe());
      } else if (value === Live.Stage.NEXT_FRAME) break;
    }
    if (this.stale || !Live.Stage.calm.matches) this.draw(new Live.Sheet(this.canvas));
    this.readout.classList.toggle("live-outdated", Boolean(this.job));
    this.stale = false;
    this.spent = performance.now() - start;
  }

  say(words) {
    if (this.readout.textContent !== words) this.readout.textContent = words;
  }

  /** Yield a share that rises to 1 over this many seconds, or only 1 if motion is unwelcome. */
  *progress(seconds) {
    const start = this.seconds;
    while (!Live.Stage.calm.matches && this.seconds < start + seconds) {
      yield (this.seconds - start) / seconds;
    }
    yield 1;
  }

  /** Call `show` once a frame, with the share of the time that has gone by. */
  *animate(seconds, show) {
    for (const share of this.progress(seconds)) {
      show(share);
      if (share < 1) yield Live.Stage.NEXT_FRAME;
    }
  }
};
