// Draws cells, UEs, handovers and LADN areas on a canvas that can be panned and zoomed.

const TRAIL_MS = 2500;
const MAX_DOTS = 60;
const GOLDEN_ANGLE = 2.39996;
const MOVES = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };
const ZOOMS = { "+": 1.4, "=": 1.4, "-": 1 / 1.4 };

export class Plot {
  counts = new Map();
  #trails = [];
  #view = null;
  #queued = false;

  /** Each site has `id`, `x`, `y`, `label`, `colours` and `ladns`. */
  constructor(canvas, sites, signal) {
    this.canvas = canvas;
    this.sites = new Map(sites.map((site) => [site.id, site]));
    const resizing = new ResizeObserver(() => this.draw());
    resizing.observe(canvas);
    signal.addEventListener("abort", () => resizing.disconnect());
    canvas.addEventListener("pointermove", (event) => event.buttons && this.#pan(event.movementX, event.movementY));
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.#zoom(Math.exp(-event.deltaY / 400), event.offsetX, event.offsetY);
    });
    canvas.addEventListener("keydown", (event) => {
      if (MOVES[event.key]) this.#pan(...MOVES[event.key]);
      else if (ZOOMS[event.key]) this.#zoom(ZOOMS[event.key], canvas.clientWidth / 2, canvas.clientHeight / 2);
      else return;
      event.preventDefault();
    });
  }

  trail(from, to, colour) {
    const ends = [this.sites.get(from), this.sites.get(to)];
    if (ends.every(Boolean)) this.#trails = [...this.#trails.slice(-300), { ends, colour, born: performance.now() }];
    this.draw();
  }

  draw() {
    if (this.#queued) return;
    this.#queued = true;
    requestAnimationFrame(() => {
      this.#queued = false;
      if (this.canvas.clientWidth && this.sites.size) this.#paint();
    });
  }

  #pan(dx, dy) {
    if (!this.#view) return;
    this.#view.x += dx;
    this.#view.y += dy;
    this.draw();
  }

  #zoom(factor, x, y) {
    const view = this.#view;
    if (view) this.#view = { scale: view.scale * factor, x: x + (view.x - x) * factor, y: y + (view.y - y) * factor };
    this.draw();
  }

  /** Fits all but the farthest hundredth, since real exports have strays. */
  #fit(width, height) {
    const [[left, right], [top, bottom]] = ["x", "y"].map((axis) => {
      const sorted = Float64Array.from(this.sites.values(), (site) => site[axis]).sort();
      const strays = Math.floor(sorted.length / 200);
      return [sorted[strays], sorted.at(-1 - strays)];
    });
    const scale = Math.min((width - 160) / (right - left || 0.01), (height - 140) / (bottom - top || 0.01));
    return { scale, x: (width - (left + right) * scale) / 2, y: (height - (top + bottom) * scale) / 2 };
  }

  #paint() {
    const { canvas } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const view = (this.#view ??= this.#fit(width, height));
    const at = (site) => [site.x * view.scale + view.x, site.y * view.scale + view.y];
    const shown = [...this.sites.values()].filter((site) => {
      const [x, y] = at(site);
      return x > -40 && y > -40 && x < width + 40 && y < height + 40;
    });
    const ink = getComputedStyle(canvas).color;
    const roomy = shown.length < 80;
    const size = roomy ? 8 : 2;
    const disc = ([x, y], radius, colour) => {
      pen.fillStyle = colour;
      if (radius <= 2) return pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
    };

    for (const site of shown) if (site.ladns.length) disc(at(site), size * 8, "#eab30830");
    this.#paintTrails(pen, at);
    for (const site of shown) site.colours.forEach((colour, ring) => disc(at(site), size / (ring + 1), colour));
    pen.font = "12px system-ui";
    pen.textAlign = "center";
    for (const site of shown) {
      const [x, y] = at(site);
      const count = Math.min(this.counts.get(site.id) ?? 0, MAX_DOTS);
      for (let n = 0; n < count; n++) {
        const distance = size + 4 + 3 * Math.sqrt(n);
        disc([x + distance * Math.cos(n * GOLDEN_ANGLE), y + distance * Math.sin(n * GOLDEN_ANGLE)], roomy ? 2.1 : 1.2, ink);
      }
      pen.fillStyle = ink;
      if (roomy) pen.fillText(site.label, x, y + size + 18 + 3 * Math.sqrt(count));
    }
  }

  #paintTrails(pen, at) {
    const now = performance.now();
    this.#trails = this.#trails.filter((trail) => now - trail.born < TRAIL_MS);
    pen.lineWidth = 2;
    for (const { ends, colour, born } of this.#trails) {
      const age = Math.max(now - born, 0) / TRAIL_MS;
      const [[x0, y0], [x1, y1]] = ends.map(at);
      const reach = Math.min(age * 5, 1);
      [pen.globalAlpha, pen.strokeStyle] = [1 - age, colour];
      pen.beginPath();
      pen.moveTo(x0, y0);
      pen.lineTo(x0 + (x1 - x0) * reach, y0 + (y1 - y0) * reach);
      pen.stroke();
    }
    pen.globalAlpha = 1;
    if (this.#trails.length) this.draw();
  }
}
