// One function after one pass: what is selected, and how that shows in the source, the code and the graph.

/**
 * @typedef {object} Emphasis
 * @property {Record<string, number[]>} [blocks] The blocks that have each role. The view goes to the first.
 * @property {Record<string, (string | null | undefined)[]>} [places]
 * @property {Lighting} [code]
 * @property {(block: number) => boolean} [blockRuns] By default, as SCCP finds.
 * @property {(from: number, to: number) => boolean} [edgeRuns]
 * @property {(from: number, to: number) => boolean} [isFresh]
 */

/** A function with more blocks opens on a neighbourhood, of so many. */
const MOST_BLOCKS = 80;
const NEIGHBOURS = 10;
const ROLES = ["selected", "dominator", "frontier", "assigns", "phi", "spared", "fresh", "use", "definition"];

/* exported View */
class View {
  /**
   * @param {Func} func
   * @param {Graph} graph
   */
  constructor(func, graph) {
    this.func = func;
    this.graph = graph;
    this.source = new SourcePane(byId("source"), func);
    this.changes = func.stages.filter((stage) => typeof stage !== "string");
    this.packed = this.changes[this.changes.length - 1];
    this.stage = new Stage(func, this.packed);
    /** @type {Column[]} */
    this.columns = [];
    /** @type {Emphasis} */
    this.emphasis = {};
    /** @type {((by: number) => void) | undefined} What `[` and `]` do, instead of changing the pass. */
    this.step = undefined;
    this.listPasses();

    const isLarge = this.stage.blocks.size > MOST_BLOCKS;
    this.block = (isLarge ? this.stage.loops()[0]?.[0] : undefined) ?? this.stage.entry;
    menu("scope").value = isLarge ? "near" : "whole";
    menu("content").value = isLarge || !func.isCompiled || graph.canHold(this.picture("code")) ? "code" : "source";
    this.open(this.packed);
    this.source.scrollTo(new Stage(func, this.changes[0]).lines.find(({ place }) => place)?.place);
    if (isLarge) this.selectBlock(this.block);
    else this.clear();
  }

  /** Each run of passes that change nothing is folded into one button. */
  listPasses() {
    const strip = byId("passes");
    strip.replaceChildren();
    /** @type {string[]} */
    let idle = [];
    this.func.stages.forEach((stage, index) => {
      if (typeof stage !== "string") return add(strip, "button", "pass", stage.pass).addEventListener("click", () => this.selectPass(stage));
      idle.push(stage);
      if (typeof this.func.stages[index + 1] === "string") return;
      const texts = [`+${idle.length}`, `no change in ${idle.join(", ")}`];
      const button = Object.assign(add(strip, "button", "idle", texts[0]), { title: texts[1] });
      button.addEventListener("click", () => (button.textContent = texts[Number(button.textContent === texts[0])]));
      idle = [];
    });
  }

  /** @param {Packed} packed */
  open(packed) {
    const index = this.changes.indexOf(packed);
    const before = index > 0 ? new Stage(this.func, this.changes[index - 1]) : undefined;
    const isBeside = /** @type {HTMLInputElement} */ (byId("compare")).checked;
    [this.packed, this.stage] = [packed, new Stage(this.func, packed)];
    document.querySelectorAll("#passes .pass").forEach((button, place) => button.setAttribute("aria-current", String(place === index)));
    byId("code").replaceChildren();
    this.columns = before && isBeside ? [new Column(byId("code"), before, undefined, false)] : [];
    this.columns.push(new Column(byId("code"), this.stage, before, !isBeside));
    this.source.follow(this.stage);
    if (!this.stage.blocks.has(this.block)) this.block = this.stage.entry;
    this.drawGraph();
  }

  /** @param {string} content */
  picture(content) {
    const scope = menu("scope").value;
    return pictureOf(this.stage, scope === "near" ? this.stage.near(this.block, NEIGHBOURS) : null, scope, content, this.source);
  }

  drawGraph() {
    this.graph.draw(this.picture(menu("content").value), this.block);
    this.lightGraph();
  }

  lightGraph() {
    const { blocks = {}, blockRuns, edgeRuns, isFresh } = this.emphasis;
    const has = (/** @type {string} */ role) => Set.prototype.has.bind(new Set(blocks[role]));
    const [isSelected, isTree] = [has("selected"), menu("scope").value === "tree"];
    const runs = blockRuns ?? ((/** @type {number} */ block) => this.stage.blocks.get(block)?.runs ?? true);
    const isTaken = edgeRuns ?? ((/** @type {number} */ from, /** @type {number} */ to) => !!this.stage.blocks.get(from)?.leaving.some((edge) => edge.to === to && edge.runs));
    this.graph.light(
      { ...Object.fromEntries(ROLES.map((role) => [role, has(role)])), dead: (block) => !runs(block) },
      { dead: (from, to) => !(isTree ? runs(to) : isTaken(from, to)), touching: (from, to) => isSelected(from) || isSelected(to), fresh: isFresh ?? (() => false) },
    );
  }

  /**
   * Lights a new selection, and returns the emptied details.
   * @param {string} title
   * @param {Emphasis} emphasis
   * @param {(line: Line) => boolean} [isWanted] The code goes to the first such line.
   */
  show(title, emphasis, isWanted) {
    this.emphasis = emphasis;
    this.step = undefined;
    menu("variable").value = "";
    const [first, old] = [Object.values(emphasis.blocks ?? {}).flat().find((block) => this.stage.blocks.has(block)), this.block];
    this.block = first ?? old;
    if (menu("scope").value === "near" && this.block !== old) this.drawGraph();
    else this.lightGraph();
    if (first !== undefined) this.graph.reveal(first);
    this.source.light(emphasis.places ?? {});
    for (const column of this.columns) {
      column.reveal(isWanted ?? ((line) => line.key === `b${first}`));
      column.lighting = emphasis.code ?? {};
      column.draw();
    }
    return new Details(title);
  }

  clear() {
    const details = this.show("", {});
    details.say("Select a line of the source to see its code, a block to see its dominators and its frontier, or a value to see where it goes.");
    details.say("Keys: [ and ] change the pass, or step. The arrows move within a pane, and Escape clears. Drag the graph to move it; + − and 0 zoom.");
    this.listLoops(details);
  }

  /** @param {Details} details */
  listLoops(details) {
    const link = (/** @type {number[]} */ [header, size]) => /** @type {Link} */ ([`${this.describe(header)}: ${size} block${size === 1 ? "" : "s"}`, () => this.selectBlock(header)]);
    details.row("Loops", "", this.stage.loops().map(link));
  }

  /**
   * Keeps a selected block selected, to follow it from pass to pass.
   * @param {Packed} packed
   */
  selectPass(packed) {
    const [block, line] = [this.emphasis.blocks?.selected?.[0], this.emphasis.places?.linked?.[0]];
    this.open(packed);
    if (block !== undefined && this.stage.blocks.has(block)) this.selectBlock(block);
    else if (line) this.selectPlace(line);
    else this.clear();
  }

  /** @param {number} block */
  nameOf(block) {
    return this.stage.blocks.get(block)?.name ?? "a block that is gone";
  }

  /**
   * Its name and its line.
   * @param {number} block
   */
  describe(block) {
    const place = this.stage.blocks.get(block)?.code.find((line) => line.place)?.place;
    return this.nameOf(block) + (place ? ` (${this.source.brief(place)})` : "");
  }

  /**
   * @param {number[]} blocks
   * @returns {Link[]}
   */
  links(blocks) {
    return [...new Set(blocks)].map((block) => [this.nameOf(block), () => this.selectBlock(block)]);
  }

  /** @param {number} block */
  selectBlock(block) {
    const { code = [], arriving = [], leaving = [], runs = false } = this.stage.blocks.get(block) ?? {};
    const [dominators, frontier] = [this.stage.dominators(block), this.stage.frontier(block)];
    const details = this.show(this.describe(block), {
      blocks: { selected: [block], dominator: dominators, frontier },
      places: { here: code.map(({ place }) => place) },
      code: { line: (line) => (line.block === block && line.key !== "header" ? "here" : ""), name: (key) => (key === `b${block}` ? "selected" : "") },
    });
    details.row("Dominators", "dominator", this.links(dominators));
    details.row("Frontier", "frontier", this.links(frontier));
    details.row("Predecessors", "", this.links(arriving.map(({ from }) => from)));
    details.row("Successors", "", this.links(leaving.map(({ to }) => to)));
    if (!runs) details.row("SCCP", "", ["never runs"]);
    if (this.stage.blocks.size > MOST_BLOCKS) this.listLoops(details);
  }

  /**
   * A line of the source, with its code and its remarks.
   * @param {string} place
   * @param {string} [cause] A line that a remark blames.
   * @param {Line} [from] The line of code that led here.
   */
  selectPlace(place, cause, from) {
    const lines = from ? [from] : this.stage.lines.filter((line) => line.place === place);
    const role = (/** @type {Line} */ line) => (line.place === place ? "linked" : line.place === cause ? "cause" : "");
    const emphasis = { blocks: { use: lines.map(({ block }) => block) }, places: { linked: [place], cause: [cause] }, code: { line: role } };
    const details = this.show(`${this.source.brief(place)}: ${this.source.text(place).trim()}`, emphasis, (line) => line.key === lines[0]?.key);
    details.row("Blocks", "use", this.links(this.stage.lines.filter((line) => line.place === place).map(({ block }) => block)));
    for (const { pass, message } of this.func.remarks.filter((remark) => remark.place === place)) details.row(pass, "", [message]);
  }

  /** @param {Line} line */
  selectLine(line) {
    if (line.place) this.selectPlace(line.place, undefined, line);
    else this.selectBlock(line.block);
  }

  /**
   * @param {Stage} stage
   * @param {string} key
   * @param {Line} at The line to bring into view.
   */
  selectValue(stage, key, at) {
    const { name = key, variable = "", fact = null } = stage.values.get(key) ?? {};
    const defines = (/** @type {Line} */ line) => line.key === "header" || resultOf(line) === key;
    const mentions = stage.lines.filter(({ text }) => text.includes(`\n${key}\n`));
    const [definitions, uses] = [mentions.filter(defines), mentions.filter((line) => !defines(line) || line.text.split(`\n${key}\n`).length > 2)];
    const { members = [key], overlaps = false } = stage.ranges.find((range) => range.members.includes(key)) ?? {};
    const [family, blocks] = [new Set(members), (/** @type {Line[]} */ lines) => lines.map(({ block }) => block)];
    const emphasis = {
      blocks: { fresh: [at.block], use: blocks(uses), definition: blocks(definitions) },
      places: { linked: [at.place], here: mentions.map(({ place }) => place) },
      code: { name: (/** @type {string} */ own, /** @type {Line} */ line) => (own === key ? (defines(line) ? "definition" : "use") : family.has(own) ? "range" : "") },
    };
    const details = this.show(name, emphasis, (line) => line.key === at.key);

    /** @type {(lines: Line[]) => Link[]} */
    const links = (lines) => lines.map((line) => [plainText(line).slice(0, 120), () => this.selectValue(stage, key, line)]);
    details.row("Definition", "definition", links(definitions));
    details.row("Uses", "use", links(uses));
    if (fact !== null) {
      const names = members.slice(0, MOST_LISTED).map((member) => stage.values.get(member)?.name).join(", ") + (members.length > MOST_LISTED ? ", …" : "");
      details.row("Live range", "range", [names, ...(overlaps ? ["These overlap, and cannot share one name."] : [])]);
      details.row("SCCP", "", [fact]);
    }
    const story = this.func.variables.findIndex((story) => story.name === variable);
    if (story >= 0) details.row("Phis of", "", [[variable, () => showPhis(this, story, 0)]]);
  }

  /**
   * Selects the name under a column's cursor, or else its line.
   * @param {Column} column
   * @param {string | undefined} key
   */
  selectName(column, key) {
    const { line } = column.rows[column.cursor.row];
    if (key?.[0] === "v") this.selectValue(column.stage, key, line);
    else if (key) this.selectBlock(Number(key.slice(1)));
    else this.selectLine(line);
  }

  /**
   * Up and down follow the edges that are drawn; left and right follow reverse postorder.
   * @param {number} down
   * @param {number} across
   */
  walk(down, across) {
    const [here, there] = /** @type {("from" | "to")[]} */ (down > 0 ? ["from", "to"] : ["to", "from"]);
    const [edge, order] = [this.graph.edges.find((edge) => edge[here] === this.block && edge[there] !== this.block), [...this.stage.blocks.keys()]];
    this.selectBlock((down ? edge?.[there] : order[order.indexOf(this.block) + across]) ?? this.block);
  }
}
