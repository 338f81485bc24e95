// What is selected, and what that shows in the graphs, the code and the details.

/**
 * @typedef {{block: number, round: number, because: number, text: string | null}} Phi
 * @typedef {{name: string, assigned: number[], phis: Phi[]}} Variable
 * @typedef {object} Func
 * @property {string} name
 * @property {{id: number, name: string, idom: number | null, runs: boolean}[]} blocks
 * @property {[from: number, to: number, runs: boolean][]} edges
 * @property {Drawing} cfg
 * @property {Drawing} tree
 * @property {Variable[]} variables
 * @property {Stage[]} stages
 * @typedef {[text: string, choose: () => void]} Link
 */

/** A list in the details stops after this many items. */
const MOST_LISTED = 60;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {{title: string, leftOut: number, functions: Func[]}} */
const report = JSON.parse(byId("data").textContent ?? "");
const functionMenu = /** @type {HTMLSelectElement} */ (byId("function"));
const variableMenu = /** @type {HTMLSelectElement} */ (byId("variable"));

class View {
  /** @param {Func} func */
  constructor(func) {
    this.func = func;
    this.blocks = new Map(func.blocks.map((block) => [block.id, block]));
    const dead = new Set(func.edges.filter((edge) => !edge[2]).map(([from, to]) => `${from} ${to}`));
    const blockRuns = (/** @type {number} */ block) => this.blocks.get(block)?.runs ?? true;
    this.graphs = [
      new Graph(byId("cfg"), func.cfg, (from, to) => (to === undefined ? blockRuns(from) : !dead.has(`${from} ${to}`))),
      new Graph(byId("tree"), func.tree, (from, to) => blockRuns(to ?? from)),
    ];
    byId("stages").replaceChildren();
    this.columns = func.stages.map((stage) => new Column(byId("stages"), stage));
    variableMenu.replaceChildren(new Option("none", ""));
    func.variables.forEach((variable, index) => variableMenu.add(new Option(variable.name, String(index))));
    this.block = func.blocks[0].id;
    this.round = 0;
    for (const graph of this.graphs) graph.reveal(this.block);
    this.clear();
  }

  clear() {
    const details = this.show("", {}, () => "");
    add(details, "p", "", "Select a block to see its dominators and its frontier, a variable to step through the placing of its phis, or a value in the code to see where it goes.");
    add(details, "p", "", "Keys: Tab moves between panels, the arrows move within one, [ and ] step through rounds, and Escape clears.");
  }

  /**
   * Lights a new selection, and returns the emptied details.
   * @param {string} title
   * @param {Record<string, number[]>} roles
   * @param {(column: Column, key: string, line: number, isResult: boolean) => string} roleOf
   */
  show(title, roles, roleOf) {
    variableMenu.value = "";
    for (const graph of this.graphs) graph.light(roles);
    for (const column of this.columns) {
      column.block = roles.selected?.[0] ?? -1;
      column.roleOf = (key, line, isResult) => roleOf(column, key, line, isResult);
      column.draw();
    }
    byId("details").replaceChildren();
    if (title) add(byId("details"), "h3", "", title);
    return byId("details");
  }

  /**
   * Adds a row to the details.
   * @param {string} term
   * @param {string} role
   * @param {(Link | string)[]} items
   */
  row(term, role, items) {
    const list = byId("details").querySelector("dl") ?? add(byId("details"), "dl");
    add(list, "dt", role, term);
    const cell = add(list, "dd", "", items.length ? "" : "none");
    for (const item of items.slice(0, MOST_LISTED)) {
      if (typeof item === "string") add(cell, "div", "", item);
      else add(cell, "button", "", item[0]).addEventListener("click", item[1]);
    }
    if (items.length > MOST_LISTED) cell.append(`and ${items.length - MOST_LISTED} more`);
  }

  /** @param {number} block */
  nameOf(block) {
    return this.blocks.get(block)?.name ?? "a block that a pass added";
  }

  /**
   * @param {number[]} blocks
   * @returns {Link[]}
   */
  links(blocks) {
    return blocks.map((block) => [this.nameOf(block), () => this.selectBlock(block)]);
  }

  /** @param {number} block */
  reveal(block) {
    for (const graph of this.graphs) graph.reveal(block);
    for (const column of this.columns) column.reveal(column.stage.lines.findIndex((line, index) => index > 0 && line[0] === block));
  }

  /**
   * The blocks that `block` does not strictly dominate, although it dominates a predecessor.
   * @param {number} block
   */
  frontier(block) {
    const dominated = new Set([block]);
    // The tree's edges are listed from the top down.
    for (const [parent, child] of this.func.tree.paths) if (dominated.has(parent)) dominated.add(child);
    const leaving = this.func.edges.filter(([from, to]) => dominated.has(from) && (to === block || !dominated.has(to)));
    return this.graphs[1].nodes.has(block) ? [...new Set(leaving.map((edge) => edge[1]))] : [];
  }

  /** @param {number} block */
  selectBlock(block) {
    this.block = block;
    const [dominators, frontier] = [/** @type {number[]} */ ([]), this.frontier(block)];
    for (let above = this.blocks.get(block)?.idom; typeof above === "number"; above = this.blocks.get(above)?.idom) dominators.push(above);
    this.reveal(block);
    this.show(this.nameOf(block), { dominator: dominators, frontier, selected: [block] }, (_, key) => (key === `b${block}` ? "selected" : ""));
    this.row("Dominators", "dominator", this.links(dominators));
    this.row("Frontier", "frontier", this.links(frontier));
    this.row("Predecessors", "", this.links(this.func.edges.filter((edge) => edge[1] === block).map((edge) => edge[0])));
    this.row("Successors", "", this.links(this.func.edges.filter((edge) => edge[0] === block).map((edge) => edge[1])));
    if (this.blocks.has(block)) this.row("SCCP", "", [this.blocks.get(block)?.runs ? "may run" : "never runs"]);
  }

  /**
   * Shows phi placement for a variable, as it stands after `round` rounds.
   * @param {number} index
   * @param {number} round
   */
  selectVariable(index, round) {
    const { name, assigned, phis } = this.func.variables[index];
    const last = phis.reduce((most, phi) => Math.max(most, phi.round), 0);
    this.round = round = Math.max(0, Math.min(last, round));
    const blocks = (/** @type {(phi: Phi) => boolean} */ test) => phis.filter((phi) => phi.round <= round && test(phi)).map((phi) => phi.block);
    const roles = { assigns: assigned, phi: blocks((phi) => !!phi.text), spared: blocks((phi) => !phi.text), fresh: blocks((phi) => phi.round === round) };
    const isVersion = (/** @type {Column} */ column, /** @type {string} */ key) => key[0] === "v" && column.stage.values[key.slice(1)]?.[1] === name;
    this.reveal(roles.fresh[0] ?? assigned[0]);
    const steps = add(this.show(name, roles, (column, key) => (isVersion(column, key) ? "selected" : "")), "p");
    variableMenu.value = String(index);

    for (const [text, step] of /** @type {const} */ ([["◀ Back", -1], ["Next round ▶", 1]])) {
      const button = add(steps, "button", "", text);
      button.disabled = round + step < 0 || round + step > last;
      button.addEventListener("click", () => {
        this.selectVariable(index, round + step);
        const buttons = [...byId("details").querySelectorAll("button")].slice(0, 2).filter((button) => !button.disabled);
        (buttons.find((button) => button.textContent === text) ?? buttons[0])?.focus();
      });
    }
    steps.append(last ? `Round ${round} of ${last}` : "Its assignments never meet.");
    this.row("Assigned in", "assigns", this.links(assigned));
    for (const phi of phis.filter((phi) => phi.round <= round).slice(-MOST_LISTED)) {
      const where = `${this.nameOf(phi.block)}, in the frontier of ${this.nameOf(phi.because)}`;
      this.row(`Round ${phi.round}`, phi.text ? "phi" : "spared", [where, phi.text ?? "spared: nothing would read it"]);
    }
  }

  /**
   * @param {Column} column
   * @param {string} key
   * @param {number} line The line to bring into view.
   */
  selectValue(column, key, line) {
    const { lines, values, ranges } = column.stage;
    const [name, variable, fact, range] = values[key.slice(1)] ?? [key, "", null, null];
    const [{ definitions, uses }, [members, overlaps]] = [column.mentions(key), ranges[range ?? -1] ?? [[], false]];
    const [blocks, family] = [(/** @type {number[]} */ list) => list.map((line) => lines[line][0]), new Set(members.map((member) => `v${member}`))];
    for (const graph of this.graphs) graph.reveal(lines[line][0]);
    column.reveal(line);
    this.show(name, { use: blocks(uses), definition: blocks(definitions) }, (other, own, line, isResult) => {
      if (own === key && other.stage.values[key.slice(1)]?.[0] === name) return isResult || line === 0 ? "definition" : "use";
      return other === column && family.has(own) ? "range" : "";
    });

    /** @type {(list: number[]) => Link[]} */
    const links = (list) => list.map((line) => [plainText(lines[line]).slice(0, 120), () => this.selectValue(column, key, line)]);
    this.row("Definition", "definition", links(definitions));
    this.row("Uses", "use", links(uses));
    if (fact !== null) {
      const names = members.slice(0, MOST_LISTED).map((member) => values[member][0]).join(", ") + (members.length > MOST_LISTED ? ", …" : "");
      this.row("Live range", "range", [names, ...(overlaps ? ["These overlap, and cannot share one name."] : [])]);
      this.row("SCCP", "", [fact]);
    }
    const story = this.func.variables.findIndex((story) => story.name === variable);
    if (story >= 0) this.row("Variable", "", [[variable, () => this.selectVariable(story, 0)]]);
  }

  /**
   * Selects the name under a column's cursor. Before SSA form, that is a variable.
   * @param {Column} column
   * @param {string | undefined} key
   */
  selectName(column, key) {
    const { line } = column.cursor;
    const value = key?.[0] === "v" ? column.stage.values[key.slice(1)] : undefined;
    const story = value?.[2] === null || column === this.columns[0] ? this.func.variables.findIndex((story) => story.name === value?.[1]) : -1;
    if (story >= 0) this.selectVariable(story, 0);
    else if (key?.[0] === "v") this.selectValue(column, key, line);
    else this.selectBlock(key ? Number(key.slice(1)) : column.stage.lines[line][0]);
    column.reveal(line);
  }

  /**
   * Up and down follow the graph's edges; left and right follow the order of the text.
   * @param {Drawing} drawing
   * @param {number} down
   * @param {number} across
   */
  walk(drawing, down, across) {
    const [here, there] = down > 0 ? [0, 1] : [1, 0];
    const edge = drawing.paths.find((path) => path[here] === this.block && path[there] !== this.block);
    const beside = this.func.blocks[this.func.blocks.findIndex((block) => block.id === this.block) + across];
    this.selectBlock(/** @type {number} */ ((down ? edge?.[there] : beside?.id) ?? this.block));
  }

  /** @param {MouseEvent} event */
  click(event) {
    const target = /** @type {HTMLElement} */ (event.target);
    const block = target.closest("[data-block]")?.getAttribute("data-block");
    const column = this.columns.find((column) => column.pane.contains(target));
    if (block) this.selectBlock(Number(block));
    if (column && target.dataset.key) {
      column.cursor = { line: Number(target.dataset.line), name: Number(target.dataset.name) };
      this.selectName(column, target.dataset.key);
    }
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    /** @type {Record<string, number[] | undefined>} */
    const arrows = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
    const [arrow, focus] = [arrows[event.key], event.target];
    const column = this.columns.find((column) => column.pane === focus);
    if (event.key === "Escape") this.clear();
    else if ("[]".includes(event.key) && variableMenu.value) this.selectVariable(Number(variableMenu.value), this.round + (event.key === "]" ? 1 : -1));
    else if (arrow && column) this.selectName(column, column.move(arrow[0], arrow[1]));
    else if (arrow && focus === byId("cfg")) this.walk(this.func.cfg, arrow[0], arrow[1]);
    else if (arrow && focus === byId("tree")) this.walk(this.func.tree, arrow[0], arrow[1]);
    else return;
    event.preventDefault();
  }
}

function start() {
  document.title = `${report.title} · ssa-opt`;
  byId("file").textContent = report.title;
  byId("theme").addEventListener("click", () => {
    const { style } = document.documentElement;
    const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = isDark ? "light" : "dark";
  });
  if (report.leftOut) byId("notice").textContent = `${report.leftOut} functions are left out to keep this page small; choose one with --function.`;
  if (!report.functions.length) return void add(byId("details"), "p", "", "There is no function to show.");

  for (const func of report.functions) functionMenu.add(new Option(`@${func.name}`));
  let view = new View(report.functions[0]);
  functionMenu.addEventListener("change", () => (view = new View(report.functions[functionMenu.selectedIndex])));
  variableMenu.addEventListener("change", () => (variableMenu.value ? view.selectVariable(Number(variableMenu.value), 0) : view.clear()));
  document.addEventListener("click", (event) => view.click(event));
  document.addEventListener("keydown", (event) => event.ctrlKey || event.metaKey || view.press(event));
}

start();
