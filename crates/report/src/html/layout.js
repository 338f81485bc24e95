// Lays a graph out in layers (Sugiyama, Tagawa and Toda, 1981), with each loop in a box of its own.
//
// A loop is laid out first, and is then one node of the region around it. Within a region, every edge leads
// down. One that leaves the region, or goes back to its header, ends at a port on the bottom. An edge that
// spans layers bends at a thin node in each, which it shares with the other edges to its target.

/**
 * @typedef {[x: number, y: number]} Point
 * @typedef {{id: number, width: number, height: number, loop: number | null}} Shape
 * @typedef {{from: Cell, port: Cell | null, to: Cell, bends: Cell[]}} Hop The part of an edge within one region.
 */

const LAYER_GAP = 22;
const NODE_GAP = 14;
const LOOP_MARGIN = 16;
const SWEEPS = 9;

/** A block, a loop, a port or a bend. Its `x` is its middle and its `y` its top, within its region. */
class Cell {
  /**
   * @param {Region | null} region
   * @param {number} rank Edges lead from lower ranks to higher ones.
   */
  constructor(region, rank, width = 0, height = 0) {
    this.region = region;
    this.rank = rank;
    this.width = width;
    this.height = height;
    this.layer = 0;
    this.x = 0;
    this.y = 0;
    /** @type {[Cell, number][][]} Its neighbours above and below, and how far to their right it should be. */
    this.neighbours = [[], []];
    region?.cells.push(this);
  }

  /** How far from its middle edges arrive. */
  get inlet() {
    return 0;
  }

  /** @returns {Point} */
  get top() {
    const [x, y] = this.region?.corner ?? [0, 0];
    return [x + this.x, y + this.y];
  }

  /** The bottom of its layer. */
  get floor() {
    return this.top[1] + (this.region?.heights[this.layer] ?? 0);
  }
}

class Region extends Cell {
  /**
   * @param {Region | null} parent
   * @param {number} rank
   * @param {number | null} header None for the whole function.
   */
  constructor(parent, rank, header) {
    super(parent, rank);
    this.header = header;
    /** @type {number} */
    this.depth = parent ? parent.depth + 1 : 0;
    /** @type {Cell[]} */
    this.cells = [];
    /** @type {Hop[]} */
    this.hops = [];
    /** @type {Map<number, Cell>} For each block that edges leave for. */
    this.ports = new Map();
    /** @type {number[]} */
    this.heights = [];
    /** @type {Point} */
    this.corner = [0, 0];
  }

  get inlet() {
    return this.cells[0].x - this.width / 2;
  }

  /** @param {number} target */
  port(target) {
    const port = this.ports.get(target) ?? new Cell(this, Infinity);
    this.ports.set(target, port);
    return port;
  }

  arrange() {
    for (const { from, to } of this.hops.sort((a, b) => a.from.rank - b.from.rank)) to.layer = Math.max(to.layer, from.layer + 1);
    const last = this.cells.reduce((most, cell) => Math.max(most, cell.layer + Number(!this.ports.size || cell.rank < Infinity)), 0);
    for (const port of this.ports.values()) port.layer = last;
    this.addBends();

    /** @type {Cell[][]} */
    const layers = [];
    for (const cell of this.cells) (layers[cell.layer] ??= []).push(cell);
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (const layer of sweep % 2 ? [...layers].reverse() : layers) alignLayer(layer, sweep % 2);
    }

    const left = this.cells.reduce((least, cell) => Math.min(least, cell.x - cell.width / 2), Infinity) - LOOP_MARGIN;
    for (const cell of this.cells) cell.x -= left;
    this.width = this.cells.reduce((most, cell) => Math.max(most, cell.x + cell.width / 2), 0) + LOOP_MARGIN;
    this.heights = layers.map((layer) => layer.reduce((most, cell) => Math.max(most, cell.height), 0));
    let y = LOOP_MARGIN;
    layers.forEach((layer, index) => {
      y += index === 0 ? 0 : layer[0].rank === Infinity ? LAYER_GAP / 2 : LAYER_GAP;
      for (const cell of layer) cell.y = y;
      y += this.heights[index];
    });
    this.height = y + LOOP_MARGIN / 2;
  }

  addBends() {
    /** @type {Map<Cell, Cell[]>} */
    const bendsTo = new Map();
    for (const hop of this.hops) {
      const bends = bendsTo.get(hop.to) ?? [];
      bendsTo.set(hop.to, bends);
      for (let layer = hop.from.layer + 1; layer < hop.to.layer; layer++) hop.bends.push((bends[layer] ??= Object.assign(new Cell(this, 0), { layer })));
      let [above, outlet] = [hop.from, hop.port ? hop.port.x - hop.from.width / 2 : 0];
      for (const below of [...hop.bends, hop.to]) {
        below.neighbours[0].push([above, outlet - below.inlet]);
        above.neighbours[1].push([below, below.inlet - outlet]);
        [above, outlet] = [below, 0];
      }
    }
  }
}

/**
 * Moves each cell toward its neighbours on one `side`, and then as little as keeps the cells apart, by pooling
 * adjacent violators. Bends give way to blocks.
 * @param {Cell[]} layer
 * @param {number} side
 */
function alignLayer(layer, side) {
  for (const cell of layer) {
    const all = cell.neighbours[side];
    const blocks = all.filter(([other]) => other.width > 0);
    const neighbours = cell.width > 0 && blocks.length ? blocks : all;
    if (neighbours.length) cell.x = neighbours.reduce((sum, [other, offset]) => sum + other.x + offset, 0) / neighbours.length;
  }
  layer.sort((a, b) => a.x - b.x);
  /** @type {{count: number, weight: number, origin: number}[]} */
  const runs = [];
  let edge = 0;
  const offsets = layer.map((cell) => {
    const [offset, run] = [edge + cell.width / 2, { count: 1, weight: cell.width + 1, origin: cell.x - edge - cell.width / 2 }];
    for (let other; (other = runs.at(-1)) && other.origin > run.origin; runs.pop()) {
      run.origin = (run.origin * run.weight + other.origin * other.weight) / (run.weight + other.weight);
      run.weight += other.weight;
      run.count += other.count;
    }
    runs.push(run);
    edge += cell.width + NODE_GAP;
    return offset;
  });
  runs.flatMap(({ count, origin }) => Array(count).fill(origin)).forEach((origin, index) => (layer[index].x = origin + offsets[index]));
}

/* exported Layout */
class Layout {
  /**
   * @param {Shape[]} shapes In reverse postorder.
   * @param {{from: number, to: number}[]} edges
   * @param {(header: number) => number | null} outerLoop
   */
  constructor(shapes, edges, outerLoop) {
    this.whole = new Region(null, 0, null);
    /** @type {Map<number, Region>} */
    this.loops = new Map();
    /** @type {Map<number, Cell>} */
    this.cells = new Map();
    shapes.forEach(({ id, width, height, loop }, rank) => this.cells.set(id, new Cell(this.regionOf(loop, rank, outerLoop), rank, width, height)));
    const routes = edges.map(({ from, to }) => this.route(from, to));

    const regions = [this.whole, ...this.loops.values()];
    for (const region of [...regions].reverse()) region.arrange();
    for (const region of regions.slice(1)) region.corner = [region.top[0] - region.width / 2, region.top[1]];
    this.paths = routes.map((hops, index) => this.path(edges[index], hops));
  }

  /**
   * @param {number | null} loop
   * @param {number} rank
   * @param {(header: number) => number | null} outerLoop
   */
  regionOf(loop, rank, outerLoop) {
    const missing = [];
    for (; loop !== null && !this.loops.has(loop); loop = outerLoop(loop)) missing.push(loop);
    let region = this.loops.get(loop ?? -1) ?? this.whole;
    for (const header of missing.reverse()) this.loops.set(header, (region = new Region(region, rank, header)));
    return region;
  }

  /** @param {number} block */
  cell(block) {
    return /** @type {Cell} */ (this.cells.get(block));
  }

  /**
   * The hops of an edge, from the inside out. The upward edge of an irreducible loop has no last one.
   * @param {number} source
   * @param {number} target
   */
  route(source, target) {
    /** @type {Hop[]} */
    const hops = [];
    for (let from = this.cell(source), region; (region = from.region); from = region) {
      let to = this.cell(target);
      while (to.region && to.region.depth > region.depth) to = to.region;
      const isInside = to.region === region && region.header !== target;
      if (isInside && to.rank <= from.rank) break;
      const hop = { from, port: hops.at(-1)?.to ?? null, to: isInside ? to : region.port(target), bends: [] };
      region.hops.push(hop);
      hops.push(hop);
      if (isInside || region.header === target) break;
    }
    return hops;
  }

  /**
   * The points that an edge passes on its way down, and if it goes round a loop, the corners of its way up.
   * @param {{from: number, to: number}} edge
   * @param {Hop[]} hops
   */
  path({ from, to }, hops) {
    const [source, end, last] = [this.cell(from), this.cell(to).top, hops.at(-1)];
    /** @type {Point[]} */
    const down = [[source.top[0], source.top[1] + source.height]];
    for (const hop of hops) {
      down.push([(hop.port ?? hop.from).top[0], hop.from.floor]);
      for (const bend of hop.bends) down.push(bend.top, [bend.top[0], bend.floor]);
      down.push([hop.to.top[0] + hop.to.inlet, hop.to.top[1]]);
    }
    const loop = last?.to.region;
    if (loop?.header !== to) return { down: [...down, end], up: [] };

    const [x, y] = down[down.length - 1];
    const isLeftmost = [...loop.ports.values()].every((port) => port.top[0] >= x);
    const side = isLeftmost ? -1 : 1;
    const lane = loop.top[0] + side * (loop.width / 2 - LOOP_MARGIN / 3);
    const [above, inlet] = [end[1] - LOOP_MARGIN * 0.7, end[0] + side * 14];
    return { down, up: /** @type {Point[]} */ ([[x, y + 3], [lane, y + 3], [lane, above], [inlet, above], [inlet, end[1]]]) };
  }
}
