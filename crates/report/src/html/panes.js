// Lets the panes be resized and folded.

/**
 * Puts a bar between two panes, which can be dragged, or moved with the arrow keys.
 * @param {HTMLElement} first
 * @param {HTMLElement} second
 */
function addSplitter(first, second) {
  const bar = Object.assign(document.createElement("div"), { className: "splitter", tabIndex: 0 });
  const isAcross = first.parentElement?.classList.contains("row");
  bar.setAttribute("role", "separator");
  first.after(bar);
  const move = (/** @type {number} */ by) => {
    const [a, b] = [first, second].map((pane) => (isAcross ? pane.offsetWidth : pane.offsetHeight));
    const [share, weight] = [Math.min(0.95, Math.max(0.05, (a + by) / (a + b))), Number(first.style.flexGrow) + Number(second.style.flexGrow)];
    [first.style.flexGrow, second.style.flexGrow] = [String(weight * share), String(weight * (1 - share))];
  };
  bar.addEventListener("pointerdown", (event) => {
    event.preventDefault();
    const drag = new AbortController();
    document.addEventListener("pointermove", ({ movementX, movementY }) => move(isAcross ? movementX : movementY), drag);
    document.addEventListener("pointerup", () => drag.abort(), drag);
  });
  bar.addEventListener("keydown", ({ key }) => key.startsWith("Arrow") && move(key === "ArrowLeft" || key === "ArrowUp" ? -30 : 30));
}

/* exported setUpPanes */
function setUpPanes() {
  for (const group of document.querySelectorAll(".row, .column")) addSplitter(.../** @type {[HTMLElement, HTMLElement]} */ ([...group.children]));
  for (const section of document.querySelectorAll("section")) {
    const button = Object.assign(document.createElement("button"), { className: "fold", textContent: "▾", title: "Fold or unfold" });
    section.firstElementChild?.prepend(button);
    button.addEventListener("click", () => (button.textContent = section.classList.toggle("folded") ? "▸" : "▾"));
  }
}
