// The pane that describes the selection.

/** @typedef {[text: string, choose: () => void]} Link */

/** A list stops after this many items. */
const MOST_LISTED = 60;

/* exported Details */
class Details {
  /**
   * Empties the pane.
   * @param {string} title
   */
  constructor(title) {
    this.pane = byId("details");
    this.pane.replaceChildren();
    if (title) add(this.pane, "h3", "", title);
  }

  /** @param {string} text */
  say(text) {
    add(this.pane, "p", "", text);
  }

  /**
   * @param {string} term
   * @param {string} role
   * @param {(Link | string)[]} items
   */
  row(term, role, items) {
    const list = this.pane.querySelector("dl") ?? add(this.pane, "dl");
    add(list, "dt", role, term);
    const cell = add(list, "dd", "", items.length ? "" : "none");
    for (const item of items.slice(0, MOST_LISTED)) {
      if (typeof item === "string") add(cell, "div", "", item);
      else add(cell, "button", "", item[0]).addEventListener("click", item[1]);
    }
    if (items.length > MOST_LISTED) cell.append(`and ${items.length - MOST_LISTED} more`);
  }

  /**
   * Adds buttons that step from `at`, between 0 and `last`.
   * @param {string} noun
   * @param {number} at
   * @param {number} last
   * @param {(to: number) => void} go
   */
  stepper(noun, at, last, go) {
    const steps = add(this.pane, "p");
    for (const [text, to] of /** @type {const} */ ([["◀ Back", at - 1], [`Next ${noun} ▶`, at + 1], ["End", last]])) {
      const button = add(steps, "button", "", text);
      button.disabled = to < 0 || to > last || to === at;
      button.addEventListener("click", () => {
        go(to);
        const buttons = [...this.pane.querySelectorAll("button")].slice(0, 3).filter((button) => !button.disabled);
        (buttons.find((button) => button.textContent === text) ?? buttons[0])?.focus();
      });
    }
    steps.append(`${noun} ${at} of ${last}`);
  }
}
