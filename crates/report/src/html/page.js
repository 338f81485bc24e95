// Starts the page, and passes the user's clicks and keys to the view.

/** @type {{title: string, leftOut: number, functions: Func[]}} */
const report = JSON.parse(byId("data").textContent ?? "");

/**
 * @param {View} view
 * @param {HTMLElement} target
 */
function click(view, target) {
  const data = (/** @type {string} */ name) => target.closest(`[data-${name}]`)?.getAttribute(`data-${name}`) ?? undefined;
  const [block, place, row] = ["block", "place", "row"].map(data);
  const column = view.columns.find(({ pane }) => pane.contains(target));
  if (block && !view.graph.isDragged) view.selectBlock(Number(block));
  else if (place) view.selectPlace(place, data("cause") || undefined);
  else if (column && row) {
    column.cursor = { row: Number(row), name: Number(data("name") ?? 0) };
    view.selectName(column, data("key"));
  }
}

/**
 * @param {View} view
 * @param {KeyboardEvent} event
 */
function press(view, event) {
  /** @type {Record<string, number[] | undefined>} */
  const arrows = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
  const [{ key, target }, arrow] = [event, arrows[event.key]];
  const [column, by] = [view.columns.find(({ pane }) => pane === target), key === "]" ? 1 : key === "[" ? -1 : 0];
  if (key === "Escape") view.clear();
  else if (by && view.step) view.step(by);
  else if (by) view.selectPass(view.changes[view.changes.indexOf(view.packed) + by] ?? view.packed);
  else if (key === "/") byId("search").focus();
  else if (key === "+" || key === "-") view.graph.zoom(key === "+" ? 1.25 : 0.8);
  else if (key === "0") view.graph.fit();
  else if (arrow && column) view.selectName(column, column.move(arrow[0], arrow[1]));
  else if (arrow && target === byId("graph")) view.walk(arrow[0], arrow[1]);
  else return;
  event.preventDefault();
}

/**
 * Selects the match with this `index`, counting round, in the code and then in the source.
 * @param {View} view
 * @param {string} query
 * @param {number} index
 */
function search(view, query, index) {
  const has = (/** @type {string} */ text) => query !== "" && text.toLowerCase().includes(query.toLowerCase());
  const matches = [...view.stage.lines.filter((line) => has(plainText(line))), ...[...view.source.rows.keys()].filter((place) => has(view.source.text(place)))];
  const at = ((index % matches.length) + matches.length) % matches.length;
  const match = matches[at];
  byId("matches").textContent = match ? `${at + 1} of ${matches.length}` : query && "no match";
  if (typeof match === "string") view.selectPlace(match);
  else if (match) view.selectLine(match);
}

function toggleTheme() {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
}

function start() {
  document.title = `${report.title} · ssa-opt`;
  byId("file").textContent = report.title.split("/").at(-1) ?? "";
  byId("theme").addEventListener("click", toggleTheme);
  if (report.leftOut) byId("notice").textContent = `${report.leftOut} functions are left out to keep this page small; choose one with --function.`;
  if (!report.functions.length) return new Details("").say("There is no function to show.");

  setUpPanes();
  for (const func of report.functions) menu("function").add(new Option(func.name));
  const [graph, box] = [new Graph(byId("graph")), /** @type {HTMLInputElement} */ (byId("search"))];
  const open = () => {
    const func = report.functions[menu("function").selectedIndex];
    menu("variable").replaceChildren(new Option("no variable", ""));
    func.variables.forEach((variable, index) => menu("variable").add(new Option(variable.name, String(index))));
    return new View(func, graph);
  };
  const showRemarks = () => (byId("source").dataset.remarks = menu("remarks").value);
  showRemarks();
  let [view, match] = [open(), 0];

  /** @type {[id: string, event: string, act: () => unknown][]} */
  const controls = [
    ["function", "change", () => (view = open())],
    ["variable", "change", () => (menu("variable").value ? showPhis(view, Number(menu("variable").value), 0) : view.clear())],
    ["sccp", "click", () => showSccp(view, 0)],
    ["search", "input", () => search(view, box.value, (match = 0))],
    ["remarks", "change", showRemarks],
    ["compare", "change", () => view.selectPass(view.packed)],
    ["scope", "change", () => view.drawGraph()],
    ["content", "change", () => view.drawGraph()],
    ["zoom-in", "click", () => graph.zoom(1.25)],
    ["zoom-out", "click", () => graph.zoom(0.8)],
    ["fit", "click", () => graph.fit()],
  ];
  for (const [id, event, act] of controls) byId(id).addEventListener(event, act);
  document.addEventListener("click", ({ target }) => click(view, /** @type {HTMLElement} */ (target)));
  document.addEventListener("keydown", (event) => {
    if (event.target !== box) return event.ctrlKey || event.metaKey || press(view, event);
    if (event.key === "Enter") search(view, box.value, (match += event.shiftKey ? -1 : 1));
  });
}

start();
