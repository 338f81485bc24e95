// The embedded data, and a function's state after one pass.
"use strict";

/**
 * A place is `FILE:LINE`, with the index of the file. In a line's text, a name is `\nv7\nx\n` or `\nb2\nexit\n`.
 * @typedef {{pass: string, lines: number[], blocks: number[], values: number[], ranges: number[]}} Packed Indices of rows.
 * @typedef {{block: number, round: number, because: number, text: string | null}} Phi
 * @typedef {{name: string, assigned: number[], phis: Phi[]}} Variable
 * @typedef {[action: string, taken: string, falls: [number, string, string][], edges: [number, number][], worklists: string[]]} Step
 * @typedef {{place: string, pass: string, done: boolean, message: string, cause: string | null}} Remark
 * @typedef {object} Func
 * @property {string} name
 * @property {boolean} isCompiled Whether its source is another program, and not the input.
 * @property {(Packed | string)[]} stages Only the name of a pass that changes nothing.
 * @property {Variable[]} variables
 * @property {Packed} phiStage
 * @property {Step[]} steps
 * @property {Packed} sccpStage
 * @property {Remark[]} remarks
 * @property {[name: string, lines: [number, string][]][]} files
 * @property {any[][]} rows
 * @typedef {{key: string, block: number, text: string, place: string | null}} Line
 * @typedef {{from: number, to: number, label: string, runs: boolean}} Edge
 * @typedef {object} Block
 * @property {number} id
 * @property {string} name
 * @property {number | null} idom
 * @property {boolean} runs
 * @property {number | null} loop The header of its innermost loop.
 * @property {number | null} outerLoop That of the loop around that.
 * @property {Edge[]} leaving
 * @property {Edge[]} arriving
 * @property {Line[]} code
 */

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
const menu = (id) => /** @type {HTMLSelectElement} */ (byId(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 */
function add(parent, tag, className = "", text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

/** @param {Line} line */
function plainText(line) {
  return line.text.split("\n").filter((_, index) => index % 3 !== 1).join("").trim();
}

/**
 * The key of the value that `line` assigns.
 * @param {Line} line
 */
function resultOf(line) {
  const [, key, , rest] = line.text.split("\n", 4);
  return rest?.startsWith(" = ") ? key : undefined;
}

class Stage {
  /**
   * @param {Func} func
   * @param {Packed} packed
   */
  constructor(func, packed) {
    const rows = (/** @type {number[]} */ indices) => indices.map((index) => func.rows[index]);
    this.pass = packed.pass;
    /** @type {Line[]} */
    this.lines = rows(packed.lines).map(([key, block, text, place]) => ({ key, block, text, place }));
    /** @type {Map<string, {name: string, variable: string, fact: string | null}>} */
    this.values = new Map(rows(packed.values).map(([id, name, variable, fact]) => [`v${id}`, { name, variable, fact }]));
    /** @type {{members: string[], overlaps: boolean}[]} */
    this.ranges = rows(packed.ranges).map(([members, overlaps]) => ({ members: members.map((/** @type {number} */ id) => `v${id}`), overlaps }));

    /** @type {Map<number, Block>} In reverse postorder. */
    this.blocks = new Map();
    for (const [id, name, idom, runs, loop, outerLoop, edges] of rows(packed.blocks)) {
      const leaving = edges.map((/** @type {any[]} */ [to, label, runs]) => ({ from: id, to, label, runs }));
      this.blocks.set(id, { id, name, idom, runs, loop, outerLoop, leaving, arriving: [], code: [] });
    }
    for (const block of this.blocks.values()) for (const edge of block.leaving) this.blocks.get(edge.to)?.arriving.push(edge);
    for (const line of this.lines) if (line.key[0] === "i") this.blocks.get(line.block)?.code.push(line);
    this.entry = this.lines[0].block;
  }

  /** @param {number} block */
  dominators(block) {
    const above = [];
    for (let idom = this.blocks.get(block)?.idom; typeof idom === "number"; idom = this.blocks.get(idom)?.idom) above.push(idom);
    return above;
  }

  /**
   * The blocks that `block` does not strictly dominate, although it dominates a predecessor.
   * @param {number} block
   */
  frontier(block) {
    const [dominated, frontier] = [new Set([block]), /** @type {Set<number>} */ (new Set())];
    for (const { id, idom } of this.blocks.values()) if (idom !== null && dominated.has(idom)) dominated.add(id);
    for (const id of dominated) for (const { to } of this.blocks.get(id)?.leaving ?? []) if (to === block || !dominated.has(to)) frontier.add(to);
    return block === this.entry || this.dominators(block).length ? [...frontier] : [];
  }

  /** The header of each loop and its number of blocks, the largest first. */
  loops() {
    /** @type {Map<number, number>} */
    const sizes = new Map();
    const grow = (/** @type {number | null} */ header, by = 1) => header !== null && sizes.set(header, (sizes.get(header) ?? 0) + by);
    for (const { id, loop, outerLoop } of [...this.blocks.values()].reverse()) {
      grow(loop);
      if (id === loop) grow(outerLoop, sizes.get(id));
    }
    return [...sizes].sort((a, b) => b[1] - a[1]);
  }

  /**
   * So many blocks near `block`. Each brings in only a few neighbours, or one switch would take all the room.
   * @param {number} block
   * @param {number} count
   */
  near(block, count) {
    const found = new Set([block]);
    for (const id of found) {
      const { leaving = [], arriving = [] } = this.blocks.get(id) ?? {};
      const neighbours = [...leaving.slice(0, 3).map((edge) => edge.to), ...arriving.slice(0, 2).map((edge) => edge.from)];
      for (const other of neighbours) if (found.size < count) found.add(other);
    }
    return found;
  }
}

/* exported byId, menu, add, plainText, resultOf, Stage */
