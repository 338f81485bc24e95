// One column of code. Only the lines in view are in the page, so a function of any size scrolls freely.

/**
 * @typedef {[block: number, text: string, marks: string]} Line In the text, a name is `\nv7\nx\n` or `\nb2\nexit\n`.
 * @typedef {object} Stage
 * @property {string} pass
 * @property {Line[]} lines
 * @property {Record<string, [name: string, variable: string, fact: string | null, range: number | null]>} values
 * @property {[members: number[], overlaps: boolean][]} ranges
 */

const LINE_HEIGHT = 18;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 * @param {string} className
 * @param {string} text
 */
function add(parent, tag, className = "", text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

/* exported plainText */
/** @param {Line} line */
function plainText(line) {
  return line[1].split("\n").filter((_, index) => index % 3 !== 1).join("").trim();
}

/* exported Column */
class Column {
  /**
   * @param {HTMLElement} parent
   * @param {Stage} stage
   */
  constructor(parent, stage) {
    this.stage = stage;
    const column = add(parent, "div", "stage");
    const widest = stage.lines.reduce((most, line) => Math.max(most, plainText(line).length + 2), 20);
    column.style.setProperty("--columns", String(Math.min(widest, 60)));
    const count = stage.lines.filter((line) => line[1].startsWith("  ")).length;
    add(add(column, "h3", "", `${stage.pass} `), "small", "", `${count} instruction${count === 1 ? "" : "s"}`);
    this.pane = add(column, "div", "lines");
    this.pane.tabIndex = 0;
    this.pane.setAttribute("role", "application");
    this.pane.setAttribute("aria-label", `Code after ${stage.pass}. Arrow keys select names.`);
    this.sheet = add(this.pane, "div");
    this.sheet.style.height = `${stage.lines.length * LINE_HEIGHT}px`;
    this.pane.addEventListener("scroll", () => this.draw());
    /** Where the arrow keys go on from. */
    this.cursor = { line: 0, name: 0 };
    /** @type {(key: string, line: number, isResult: boolean) => string} */
    this.roleOf = () => "";
    this.block = -1;
  }

  draw() {
    const first = Math.max(0, Math.floor(this.pane.scrollTop / LINE_HEIGHT) - 10);
    const lines = this.stage.lines.slice(first, first + 20 + Math.ceil(innerHeight / LINE_HEIGHT));
    this.sheet.replaceChildren();
    this.sheet.style.paddingTop = `${first * LINE_HEIGHT}px`;
    lines.forEach(([block, text, marks], offset) => {
      const row = add(this.sheet, "div", "line");
      for (const [mark, name] of [["+", "added"], ["~", "changed"], ["-", "doomed"]]) row.classList.toggle(name, marks.includes(mark));
      row.classList.toggle("here", block === this.block && first + offset > 0);
      const parts = text.split("\n", 3000);
      for (let index = 0; index < parts.length; index += 3) {
        row.append(parts[index]);
        const key = parts[index + 1];
        if (!key) continue;
        const name = add(row, "span", `name ${this.roleOf(key, first + offset, isResult(parts, index))}`, parts[index + 2]);
        Object.assign(name.dataset, { key, line: first + offset, name: index / 3 });
      }
    });
  }

  /** @param {number} line */
  reveal(line) {
    const [top, height] = [line * LINE_HEIGHT, this.pane.clientHeight];
    if (line >= 0 && (top < this.pane.scrollTop || top > this.pane.scrollTop + height - 4 * LINE_HEIGHT)) this.pane.scrollTop = top - height / 3;
  }

  /**
   * Moves the cursor, and returns the key of the name that it lands on.
   * @param {number} down
   * @param {number} across
   * @returns {string | undefined}
   */
  move(down, across) {
    const line = Math.max(0, Math.min(this.stage.lines.length - 1, this.cursor.line + down));
    const keys = this.stage.lines[line][1].split("\n").filter((_, index) => index % 3 === 1);
    this.cursor = { line, name: down ? 0 : Math.max(0, Math.min(keys.length - 1, this.cursor.name + across)) };
    return keys[this.cursor.name];
  }

  /**
   * The lines that define a value, and those that use it.
   * @param {string} key
   */
  mentions(key) {
    /** @type {{definitions: number[], uses: number[]}} */
    const found = { definitions: [], uses: [] };
    this.stage.lines.forEach(([, text], line) => {
      const parts = text.includes(`\n${key}\n`) ? text.split("\n") : [];
      for (let index = 0; index + 1 < parts.length; index += 3) {
        const list = line === 0 || isResult(parts, index) ? found.definitions : found.uses;
        if (parts[index + 1] === key && list.at(-1) !== line) list.push(line);
      }
    });
    return found;
  }
}

/**
 * Whether the name after the text at `index` is the one that its line assigns.
 * @param {string[]} parts
 * @param {number} index
 */
function isResult(parts, index) {
  return index === 0 && parts[3]?.startsWith(" = ");
}
