// A Camera pans and zooms the map. Marks and names keep their size on the
// screen, and names appear as the zoom makes room for them.
export class Camera {
  constructor(frame) {
    this.frame = frame;
    this.whole = true; // it follows the whole network until it is moved
    this.pointers = new Map();
    new ResizeObserver(() => this.apply()).observe(frame);
    frame.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.clientX, event.clientY);
    }, { passive: false });
    frame.addEventListener("pointerdown", (event) => {
      this.pointers.set(event.pointerId, event);
      this.travelled = 0;
    });
    addEventListener("pointermove", (event) => this.drag(event));
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, (event) => this.pointers.delete(event.pointerId));
    frame.addEventListener("keydown", (event) => this.press(event));
  }

  // dragged says that the last press moved the map, and so was no click.
  get dragged() { return this.travelled > 6; }

  show(svg) {
    const { x, y, width, height } = svg.viewBox.baseVal;
    this.extent = { x, y, width, height };
    this.names = [...svg.querySelectorAll(".name")];
    this.frame.replaceChildren(this.svg = svg);
    this.labels = this.measure();
    this.apply();
  }

  // measure returns how far each name reaches to the left and right of its site, at its natural size.
  measure() {
    const pen = document.createElement("canvas").getContext("2d");
    const { fontSize, fontFamily } = getComputedStyle(this.svg);
    pen.font = `600 ${fontSize} ${fontFamily}`;
    const shift = (element) => element.transform.baseVal[0].matrix.e;
    return this.names.map((name) => {
      const { width } = pen.measureText(name.textContent);
      const left = shift(name.parentNode) - width * { start: 0, middle: 0.5, end: 1 }[name.getAttribute("text-anchor")];
      return { x: shift(name.closest(".site")), left, right: left + width, zoom: name.dataset.zoom };
    });
  }

  // overview returns the closest zoom at which the sites and the names that show fit the frame, and the x to centre on.
  overview(width, height) {
    const { extent, unit } = this;
    const margin = 18 * unit;
    const closest = Math.max(1e-3, Math.min((width - 2 * margin) / extent.width, height / extent.height, 2 * unit));
    for (let zoom = closest; ; zoom *= 0.97) {
      const size = this.nameSize(zoom);
      let [left, right] = [extent.x * zoom - margin, (extent.x + extent.width) * zoom + margin];
      for (const label of this.labels.filter((label) => label.zoom <= zoom / size)) {
        left = Math.min(left, label.x * zoom + label.left * size - margin / 3);
        right = Math.max(right, label.x * zoom + label.right * size + margin / 3);
      }
      // Names too long for any zoom must not shrink the map to a dot.
      if (right - left <= width || zoom < closest / 2) return { zoom, x: (left + right) / 2 / zoom };
    }
  }

  nameSize(zoom) { return this.unit * Math.min(1.2, Math.max(1, zoom / this.unit)); }

  fit() {
    this.whole = true;
    this.apply();
  }

  // reveal brings elements into view, and comes closer if the map is crowded.
  reveal(elements) {
    const frame = this.frame.getBoundingClientRect();
    const boxes = elements.map((element) => element.querySelector(".glow").getBoundingClientRect());
    const edge = (side, pick) => boxes.reduce((most, box) => pick(most, box[side]), boxes[0]?.[side]);
    const [left, top, right, bottom] = [edge("left", Math.min), edge("top", Math.min), edge("right", Math.max), edge("bottom", Math.max)];
    const inView = left >= frame.left && right <= frame.right && top >= frame.top && bottom <= frame.bottom;
    if (!boxes.length || (inView && this.names.every((name) => name.classList.contains("fits")))) return;
    this.move((frame.left + frame.right - left - right) / 2, (frame.top + frame.bottom - top - bottom) / 2);
    this.zoomBy(Math.min(0.7 * frame.width / (right - left), 0.7 * frame.height / (bottom - top), Math.max(1, 0.9 / this.zoom)));
  }

  move(dx, dy) {
    this.whole = false;
    this.x -= dx / this.zoom;
    this.y -= dy / this.zoom;
    this.apply();
  }

  // zoomBy keeps the given point of the screen still, or else the middle.
  zoomBy(factor, clientX, clientY) {
    if (!this.svg) return;
    const frame = this.frame.getBoundingClientRect();
    const zoom = Math.min(this.zoom * factor, 12 * this.unit);
    const shift = 1 / this.zoom - 1 / zoom;
    this.x += clientX === undefined ? 0 : (clientX - (frame.left + frame.right) / 2) * shift;
    this.y += clientY === undefined ? 0 : (clientY - (frame.top + frame.bottom) / 2) * shift;
    this.zoom = zoom;
    this.whole = zoom <= this.farthest;
    this.apply();
  }

  drag(event) {
    const last = this.pointers.get(event.pointerId);
    if (!last) return;
    const other = [...this.pointers.values()].find((pointer) => pointer !== last);
    const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    this.pointers.set(event.pointerId, event);
    this.travelled += apart(event, last);
    if (other) this.zoomBy(apart(event, other) / Math.max(1, apart(last, other)), other.clientX, other.clientY);
    else if (this.dragged && !(this.whole && event.pointerType === "touch")) this.move(event.clientX - last.clientX, event.clientY - last.clientY);
  }

  press(event) {
    const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(step || factor)) return;
    event.preventDefault();
    if (step) this.move(...step);
    else this.zoomBy(factor);
  }

  apply() {
    const { clientWidth: width, clientHeight: height } = this.frame;
    if (!this.svg || !width || !height) return;
    const { extent } = this;
    // A wall has larger type than a desk.
    const unit = this.unit = parseFloat(getComputedStyle(document.documentElement).fontSize) / 14;
    const [above, below] = [70 * unit, 40 * unit];
    const overview = this.overview(width, height - above - below);
    this.farthest = overview.zoom;
    if (this.whole) {
      this.zoom = overview.zoom;
      this.x = overview.x;
      this.y = extent.y + extent.height / 2 - (above - below) / 2 / this.zoom;
    }
    const { x, y, zoom } = this;
    const nameSize = this.nameSize(zoom);
    const markSize = nameSize * Math.min(1, Math.max(0.3, 1.5 * zoom / nameSize));
    this.svg.setAttribute("viewBox", [x - width / 2 / zoom, y - height / 2 / zoom, width / zoom, height / zoom].join(" "));
    this.frame.classList.toggle("whole", this.whole);
    for (const [name, value] of [["--zoom", zoom], ["--name-size", nameSize], ["--mark-size", markSize]]) this.frame.style.setProperty(name, value);
    for (const name of this.names) name.classList.toggle("fits", name.dataset.zoom <= zoom / nameSize);
  }
}
