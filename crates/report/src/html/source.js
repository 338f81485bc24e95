// The source, with each remark under its line.

/* exported SourcePane */
class SourcePane {
  /**
   * @param {HTMLElement} pane
   * @param {Func} func
   */
  constructor(pane, func) {
    this.pane = pane;
    this.files = func.files;
    /** @type {Map<string, HTMLElement>} */
    this.rows = new Map();
    /** @type {HTMLElement[]} */
    this.lit = [];
    pane.replaceChildren();
    func.files.forEach(([name, lines], file) => {
      add(pane, "h3", "", name);
      lines.forEach(([number, text], index) => {
        if (index > 0 && lines[index - 1][0] + 1 < number) add(pane, "div", "gap");
        const [row, place] = [add(pane, "div", "line", text), `${file}:${number}`];
        Object.assign(row.dataset, { place, number });
        this.rows.set(place, row);
      });
    });
    for (const { place, pass, done, message, cause } of [...func.remarks].reverse()) {
      const remark = add(pane, "div", done ? "remark done" : "remark", `${pass}: ${message.replaceAll("`", "")}`);
      Object.assign(remark.dataset, { place, cause: cause ?? "" });
      this.rows.get(place)?.after(remark);
    }
  }

  /** @param {string | null | undefined} place It goes near the top. */
  scrollTo(place) {
    const row = this.rows.get(place ?? "");
    if (row) this.pane.scrollTop += row.getBoundingClientRect().top - this.pane.getBoundingClientRect().top - 2 * LINE_HEIGHT;
  }

  /** @param {string} place */
  text(place) {
    return this.rows.get(place)?.textContent ?? "";
  }

  /**
   * `line 7` in the function's own file, and `other.h:7` elsewhere.
   * @param {string} place
   */
  brief(place) {
    const [file, line] = place.split(":").map(Number);
    return file === 0 ? `line ${line}` : `${this.files[file][0].split("/").at(-1)}:${line}`;
  }

  /**
   * Greys the lines that have no code left in `stage`.
   * @param {Stage} stage
   */
  follow(stage) {
    const used = new Set(stage.lines.map(({ place }) => place));
    for (const [place, row] of this.rows) row.classList.toggle("bare", !used.has(place));
  }

  /**
   * Gives each role's places that class, and brings the first of them into view.
   * @param {Record<string, (string | null | undefined)[]>} roles
   */
  light(roles) {
    for (const row of this.lit.splice(0)) row.classList.remove("linked", "here", "cause");
    for (const [role, places] of Object.entries(roles)) {
      for (const row of places.flatMap((place) => this.rows.get(place ?? "") ?? [])) {
        row.classList.add(role);
        this.lit.push(row);
      }
    }
    const [row, frame] = [this.lit[0]?.getBoundingClientRect(), this.pane.getBoundingClientRect()];
    if (row && (row.top < frame.top || row.bottom > frame.bottom - 30)) this.pane.scrollTop += row.top - frame.top - frame.height / 3;
  }
}
