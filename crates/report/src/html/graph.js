// Draws a graph, lights its nodes, and lets it be moved and zoomed.

/**
 * @typedef {object} Box What is drawn for a block.
 * @property {number} id
 * @property {string} label
 * @property {string} note It follows the label.
 * @property {string[]} lines
 * @property {number | null} loop
 * @typedef {{boxes: Box[], edges: {from: number, to: number, label: string}[], outerLoop: (header: number) => number | null}} Picture
 */

const LETTER = 6.63;
const ROW = 13;
const PADDING = 5;
/** Below this scale, text is hard to read. */
const LEAST_READABLE = 0.7;

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
function addShape(parent, tag, attributes, text = "") {
  const shape = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, String(value));
  shape.textContent = text;
  return parent.appendChild(shape);
}

/** @param {Picture} picture */
function layOut({ boxes, edges, outerLoop }) {
  const shapes = boxes.map(({ id, label, note, lines, loop }) => {
    const letters = Math.max(label.length + note.length + 1, 7, ...lines.map((line) => line.length));
    return { id, loop, width: letters * LETTER + 2 * PADDING, height: (lines.length + 1) * ROW + PADDING };
  });
  return new Layout(shapes, edges, outerLoop);
}

/* exported Graph */
class Graph {
  /** @param {HTMLElement} pane */
  constructor(pane) {
    this.pane = pane;
    const svg = addShape(pane, "svg", {});
    const arrow = { id: "arrow", viewBox: "0 0 8 8", refX: 7, refY: 4, markerWidth: 7, markerHeight: 7, orient: "auto", markerUnits: "userSpaceOnUse" };
    addShape(addShape(svg, "marker", arrow), "path", { d: "M0 0L8 4L0 8z" });
    this.sheet = addShape(svg, "g", {});
    /** @type {Layout | undefined} */
    this.layout = undefined;
    /** @type {Map<number, Element>} */
    this.nodes = new Map();
    /** @type {{from: number, to: number, element: Element}[]} */
    this.edges = [];
    this.x = 0;
    this.y = 0;
    this.scale = 1;
    /** Whether the pointer has moved the graph since it went down, so that letting go is no click. */
    this.isDragged = false;
    /** @type {number | undefined} The block to keep in view, for as long as the user leaves the view alone. */
    this.focus = undefined;

    new ResizeObserver(() => this.focus !== undefined && this.frame(this.focus)).observe(pane);
    pane.addEventListener("pointerdown", () => (this.isDragged = false));
    pane.addEventListener("pointermove", ({ buttons, movementX, movementY }) => {
      if (!buttons) return;
      this.isDragged ||= Math.abs(movementX) + Math.abs(movementY) > 1;
      this.pan(movementX, movementY);
    });
    pane.addEventListener("wheel", (event) => {
      event.preventDefault();
      const { left, top } = pane.getBoundingClientRect();
      if (event.ctrlKey || event.metaKey) this.zoom(Math.exp(-event.deltaY / 400), event.clientX - left, event.clientY - top);
      else this.pan(-event.deltaX, -event.deltaY);
    });
  }

  /**
   * Whether all of `picture` can be seen and read at once.
   * @param {Picture} picture
   */
  canHold(picture) {
    return this.fittingScale(layOut(picture)) >= LEAST_READABLE;
  }

  /** @param {Layout} layout */
  fittingScale({ whole }) {
    return Math.min(1.15, this.pane.clientWidth / whole.width, this.pane.clientHeight / whole.height) || 1;
  }

  /**
   * @param {Picture} picture
   * @param {number} focus
   */
  draw(picture, focus) {
    const layout = (this.layout = layOut(picture));
    this.sheet.replaceChildren();
    for (const { corner: [x, y], width, height } of layout.loops.values()) addShape(this.sheet, "rect", { class: "loop", x, y, width, height, rx: 8 });
    this.spreadOutlets(picture, layout);
    this.edges = picture.edges.map(({ from, to, label }, index) => ({ from, to, element: this.drawEdge(from, to, label, layout.paths[index]) }));
    this.nodes = new Map(picture.boxes.map((box) => [box.id, this.drawBox(box, layout.cell(box.id))]));
    this.frame(focus);
  }

  /**
   * Shows as much as can be read, with `block` in it.
   * @param {number} block
   */
  frame(block) {
    if (!this.layout) return;
    const [fitting, across] = [this.fittingScale(this.layout), Math.min(1, this.pane.clientWidth / this.layout.whole.width)];
    this.centre(fitting >= LEAST_READABLE ? fitting : Math.max(LEAST_READABLE, across));
    this.focus = block;
    this.reveal(block);
  }

  /**
   * Has the edges of each block leave it side by side, in the order in which they go on.
   * @param {Picture} picture
   * @param {Layout} layout
   */
  spreadOutlets(picture, layout) {
    /** @type {Map<number, Point[][]>} */
    const leaving = new Map(picture.boxes.map(({ id }) => [id, []]));
    picture.edges.forEach(({ from }, index) => leaving.get(from)?.push(layout.paths[index].down));
    for (const [block, paths] of leaving) {
      const next = (/** @type {Point[]} */ points) => points[Math.min(2, points.length - 1)][0];
      const step = Math.min(60, layout.cell(block).width / paths.length);
      paths.sort((a, b) => next(a) - next(b)).forEach((points, index) => {
        for (const point of points.slice(0, Math.min(2, points.length - 1))) point[0] += step * (index - (paths.length - 1) / 2);
      });
    }
  }

  /**
   * @param {number} from
   * @param {number} to
   * @param {string} label
   * @param {{down: Point[], up: Point[]}} path
   */
  drawEdge(from, to, label, { down, up }) {
    const curves = down.slice(1).map(([x, y], index) => {
      const [x0, y0] = down[index];
      const reach = y < y0 ? 40 : (y - y0) / 2;
      return x === x0 && y === y0 ? "" : `C${x0} ${y0 + reach} ${x} ${y - reach} ${x} ${y}`;
    });
    const kinds = ["edge", ...(label === "true" || label === "false" ? [label] : []), ...(up.length ? ["back"] : [])];
    const edge = addShape(this.sheet, "g", { class: kinds.join(" "), "data-edge": `${from} ${to}` });
    addShape(edge, "path", { d: `M${down[0]}${curves.join("")}${up.map((point) => `L${point}`).join("")}`, "marker-end": "url(#arrow)" });
    const [[x, y], isLeft] = [down[0], down[0][0] < (this.layout?.cell(from).top[0] ?? 0)];
    if (label) addShape(edge, "text", { x: x + (isLeft ? -3 : 3), y: y + 9, "text-anchor": isLeft ? "end" : "start" }, label);
    return edge;
  }

  /**
   * @param {Box} box
   * @param {Cell} cell
   */
  drawBox({ id, label, note, lines }, { top, width, height }) {
    const node = addShape(this.sheet, "g", { class: "node", "data-block": id, transform: `translate(${top[0] - width / 2} ${top[1]})` });
    addShape(node, "rect", { width, height, rx: 4 });
    addShape(node, "text", { class: "label", x: PADDING, y: ROW }, label);
    addShape(node, "text", { class: "faint", x: width - PADDING, y: ROW, "text-anchor": "end" }, note);
    lines.forEach((line, index) => addShape(node, "text", { x: PADDING, y: (index + 2) * ROW }, line));
    return node;
  }

  /**
   * Sets each class on just the nodes or edges that pass its test.
   * @param {Record<string, (block: number) => boolean>} ofNodes
   * @param {Record<string, (from: number, to: number) => boolean>} ofEdges
   */
  light(ofNodes, ofEdges) {
    for (const [role, test] of Object.entries(ofNodes)) for (const [block, node] of this.nodes) node.classList.toggle(role, test(block));
    for (const [role, test] of Object.entries(ofEdges)) for (const { from, to, element } of this.edges) element.classList.toggle(role, test(from, to));
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} scale
   */
  moveTo(x, y, scale) {
    this.x = x;
    this.y = y;
    this.scale = scale;
    this.sheet.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.focus = undefined;
    this.moveTo(this.x + right, this.y + down, this.scale);
  }

  /**
   * Zooms about a point of the pane.
   * @param {number} factor
   */
  zoom(factor, x = this.pane.clientWidth / 2, y = this.pane.clientHeight / 2) {
    this.focus = undefined;
    const scale = Math.min(4, Math.max(Math.min(0.05, this.scale), this.scale * factor));
    this.moveTo(x - ((x - this.x) * scale) / this.scale, y - ((y - this.y) * scale) / this.scale, scale);
  }

  fit() {
    this.focus = undefined;
    if (this.layout) this.centre(this.fittingScale(this.layout));
  }

  /**
   * Shows the middle of the graph, or its top if it is too tall.
   * @param {number} scale
   */
  centre(scale) {
    const { width = 0, height = 0 } = this.layout?.whole ?? {};
    this.moveTo((this.pane.clientWidth - width * scale) / 2, Math.max(0, (this.pane.clientHeight - height * scale) / 2), scale);
  }

  /**
   * Moves as little as brings `block` into view.
   * @param {number} block
   */
  reveal(block) {
    const cell = this.layout?.cells.get(block);
    if (!cell) return;
    if (this.focus !== undefined) this.focus = block;
    const place = (/** @type {number} */ offset, /** @type {number} */ start, /** @type {number} */ size, /** @type {number} */ room) =>
      Math.max(Math.min(offset, room - (start + size + LOOP_MARGIN) * this.scale), (LOOP_MARGIN - start) * this.scale);
    const [x, y] = cell.top;
    this.moveTo(place(this.x, x - cell.width / 2, cell.width, this.pane.clientWidth), place(this.y, y, cell.height, this.pane.clientHeight), this.scale);
  }
}
