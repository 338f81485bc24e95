// Draws a graph that is already laid out, and lights its nodes.
"use strict";

/**
 * @typedef {[number, number]} Point
 * @typedef {object} Drawing
 * @property {number} width
 * @property {number} height
 * @property {[block: number, label: string, width: number, x: number, y: number][]} nodes
 * @property {[from: number, to: number, points: Point[]][]} paths No points for a loop or a long edge.
 */

const HALF_NODE = 12;

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
function addShape(parent, tag, attributes) {
  const shape = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, String(value));
  return parent.appendChild(shape);
}

/**
 * A curve through the points. One that leads upward keeps to the right of its twin.
 * @param {Point[]} points
 */
function curve(points) {
  const down = points[1][1] > points[0][1] ? 1 : -1;
  const last = points.length - 1;
  let [path, x0, y0] = ["", 0, 0];
  points.forEach(([x, y], index) => {
    if (index === 0 || index === last) {
      const toward = points[index === 0 ? 1 : last - 1][0] - x;
      x += Math.max(-14, Math.min(14, toward / 4)) + (down < 0 && Math.abs(toward) < 40 ? 12 : 0);
      y += (index === 0 ? down : -down) * HALF_NODE;
    }
    const middle = (y0 + y) / 2;
    path += index === 0 ? `M${x} ${y}` : `C${x0} ${middle} ${x} ${middle} ${x} ${y}`;
    [x0, y0] = [x, y];
  });
  return path;
}

/* exported Graph */
class Graph {
  /**
   * @param {HTMLElement} pane
   * @param {Drawing} drawing
   * @param {(from: number, to?: number) => boolean} runs Whether a block or an edge can run.
   */
  constructor(pane, drawing, runs) {
    this.pane = pane;
    pane.replaceChildren();
    const { width, height } = drawing;
    // A graph that almost fits is shrunk until it does.
    const fit = Math.min(1, (pane.clientWidth - 2) / width, (pane.clientHeight - 2) / height);
    this.scale = fit > 0.6 ? fit : 1;
    const svg = addShape(pane, "svg", { viewBox: `0 0 ${width} ${height}`, width: width * this.scale, height: height * this.scale });
    const arrow = { id: `${pane.id}-arrow`, viewBox: "0 0 8 8", refX: 7, refY: 4, markerWidth: 8, markerHeight: 8, orient: "auto", markerUnits: "userSpaceOnUse" };
    addShape(addShape(svg, "marker", arrow), "path", { d: "M0 0L8 4L0 8z" });

    this.boxes = new Map(drawing.nodes.map(([block, label, width, x, y]) => [block, { label, width, x, y }]));
    /** @type {Map<number, Element[]>} */
    this.edges = new Map(drawing.nodes.map(([block]) => [block, []]));
    for (const [from, to, points] of drawing.paths) {
      for (const d of points.length ? [curve(points)] : this.stubs(from, to)) {
        const path = addShape(svg, "path", { d, class: runs(from, to) ? "" : "dead", "marker-end": `url(#${arrow.id})` });
        addShape(path, "title", {}).textContent = `${this.boxes.get(from)?.label} → ${this.boxes.get(to)?.label}`;
        this.edges.get(from)?.push(path);
        this.edges.get(to)?.push(path);
      }
    }

    /** @type {Map<number, Element>} */
    this.nodes = new Map();
    for (const [block, label, width, x, y] of drawing.nodes) {
      const node = addShape(svg, "g", { class: runs(block) ? "node" : "node dead", "data-block": block });
      addShape(node, "rect", { x: x - width / 2, y: y - HALF_NODE, width, height: 2 * HALF_NODE, rx: 5 });
      addShape(node, "text", { x, y }).textContent = label;
      this.nodes.set(block, node);
    }
    /** @type {[Element, string][]} */
    this.lit = [];
  }

  /**
   * A self-loop; or the two ends of an edge that is too long to draw.
   * @param {number} from
   * @param {number} to
   */
  stubs(from, to) {
    const [a, b] = [this.boxes.get(from), this.boxes.get(to)];
    if (!a || !b) return [];
    if (from === to) return [`M${a.x + a.width / 2} ${a.y + 6}c24 14 24 -26 0 -12`];
    return [`M${a.x + a.width / 2 - 6} ${a.y + HALF_NODE}l12 14`, `M${b.x - b.width / 2 - 6} ${b.y - HALF_NODE - 14}l12 14`];
  }

  /**
   * Gives each role's blocks that class, and takes away what was given before.
   * @param {Record<string, number[]>} roles
   */
  light(roles) {
    for (const [element, role] of this.lit.splice(0)) element.classList.remove(role);
    for (const [role, blocks] of Object.entries(roles)) {
      for (const block of blocks) {
        const node = this.nodes.get(block);
        if (node) this.lit.push([node, role]);
        if (role === "selected") for (const edge of this.edges.get(block) ?? []) this.lit.push([edge, "touching"]);
      }
    }
    for (const [element, role] of this.lit) element.classList.add(role);
  }

  /** @param {number} block */
  reveal(block) {
    const box = this.boxes.get(block);
    if (box) this.pane.scrollTo(box.x * this.scale - this.pane.clientWidth / 2, box.y * this.scale - this.pane.clientHeight / 2);
  }
}
