// One column of code. Only the lines in view are in the page, so a function of any size scrolls freely.

/**
 * @typedef {object} Lighting How a selection shows in the code.
 * @property {(line: Line) => string} [line] Its classes.
 * @property {(key: string, line: Line) => string} [name] Those of a name in it.
 * @property {(line: Line) => string | undefined} [note] What is written after it.
 */

const LINE_HEIGHT = 16;

/**
 * The lines of `stage`, with those that it has lost since `before`, each with what the pass did to it.
 * @param {Stage} stage
 * @param {Stage | undefined} before
 * @param {boolean} showsRemoved
 */
function differences(stage, before, showsRemoved) {
  const [old, kept] = [new Map(before?.lines.map((line) => [line.key, line])), new Set(stage.lines.map(({ key }) => key))];
  /** @type {Map<string, Line[]>} The removed lines, under the last line above them that is kept. */
  const removed = new Map();
  let gone = /** @type {Line[]} */ ([]);
  for (const line of showsRemoved ? (before?.lines ?? []) : []) {
    if (kept.has(line.key)) removed.set(line.key, (gone = []));
    else gone.push(line);
  }
  return stage.lines.flatMap((line) => {
    const earlier = old.get(line.key);
    const change = !before ? "" : !earlier ? "added" : plainText(earlier) === plainText(line) ? "" : "changed";
    return [{ line, change }, ...(removed.get(line.key) ?? []).map((line) => ({ line, change: "removed" }))];
  });
}

/* exported Column */
class Column {
  /**
   * @param {HTMLElement} parent
   * @param {Stage} stage
   * @param {Stage | undefined} before The stage to mark the changes from.
   * @param {boolean} showsRemoved
   */
  constructor(parent, stage, before, showsRemoved) {
    this.stage = stage;
    this.rows = differences(stage, before, showsRemoved);
    const [column, count] = [add(parent, "div", "stage"), stage.lines.filter(({ key }) => key[0] === "i").length];
    add(add(column, "h3", "", `${stage.pass} `), "small", "", `${count} instruction${count === 1 ? "" : "s"}`);
    this.pane = add(column, "div", "lines");
    this.pane.tabIndex = 0;
    this.pane.setAttribute("role", "application");
    this.pane.setAttribute("aria-label", `Code after ${stage.pass}. Arrow keys select names.`);
    this.sheet = add(this.pane, "div");
    this.sheet.style.height = `${this.rows.length * LINE_HEIGHT}px`;
    this.pane.addEventListener("scroll", () => this.draw());
    /** Where the arrow keys go on from. */
    this.cursor = { row: 0, name: 0 };
    /** @type {Lighting} */
    this.lighting = {};
  }

  draw() {
    const first = Math.max(0, Math.floor(this.pane.scrollTop / LINE_HEIGHT) - 10);
    this.sheet.replaceChildren();
    this.sheet.style.paddingTop = `${first * LINE_HEIGHT}px`;
    this.rows.slice(first, first + 20 + Math.ceil(innerHeight / LINE_HEIGHT)).forEach(({ line, change }, offset) => {
      if (change === "removed") return void add(this.sheet, "div", "line removed", `${line.key[0] === "i" ? "  " : ""}${plainText(line)}`);
      const row = add(this.sheet, "div", `line ${change} ${this.lighting.line?.(line) ?? ""}`);
      row.dataset.row = String(first + offset);
      const parts = line.text.split("\n", 3000);
      for (let index = 0; index < parts.length; index += 3) {
        row.append(parts[index]);
        const key = parts[index + 1];
        if (key) Object.assign(add(row, "span", `name ${this.lighting.name?.(key, line) ?? ""}`, parts[index + 2]).dataset, { key, name: index / 3 });
      }
      const note = this.lighting.note?.(line);
      if (note) add(row, "span", "fact", note);
    });
  }

  /**
   * Brings the first line that passes `test` into view.
   * @param {(line: Line) => boolean} test
   */
  reveal(test) {
    const row = this.rows.findIndex(({ line, change }) => change !== "removed" && test(line));
    const [top, height] = [row * LINE_HEIGHT, this.pane.clientHeight];
    if (row >= 0 && (top < this.pane.scrollTop || top > this.pane.scrollTop + height - 4 * LINE_HEIGHT)) this.pane.scrollTop = top - height / 3;
  }

  /**
   * Moves the cursor, and returns the key of the name that it lands on.
   * @param {number} down
   * @param {number} across
   * @returns {string | undefined}
   */
  move(down, across) {
    let row = this.cursor.row + down;
    while (down && this.rows[row]?.change === "removed") row += down;
    if (!this.rows[row]) row = this.cursor.row;
    const keys = this.rows[row].line.text.split("\n").filter((_, index) => index % 3 === 1);
    this.cursor = { row, name: down ? 0 : Math.max(0, Math.min(keys.length - 1, this.cursor.name + across)) };
    return keys[this.cursor.name];
  }
}
