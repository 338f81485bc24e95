// The two algorithms that can be stepped through: the placing of phis, and SCCP.

/* exported showPhis, showSccp */
/**
 * Shows phi placement for a variable, as it stands after `round` rounds.
 * @param {View} view
 * @param {number} index
 * @param {number} round
 */
function showPhis(view, index, round) {
  if (view.packed !== view.func.phiStage) view.open(view.func.phiStage);
  const { name, assigned, phis } = view.func.variables[index];
  const last = phis.reduce((most, phi) => Math.max(most, phi.round), 0);
  round = Math.max(0, Math.min(last, round));
  const placed = phis.filter((phi) => phi.round <= round);
  const blocks = (/** @type {(phi: Phi) => boolean} */ test) => placed.filter(test).map((phi) => phi.block);
  const details = view.show(name, {
    blocks: { fresh: blocks((phi) => phi.round === round), assigns: assigned, phi: blocks((phi) => !!phi.text), spared: blocks((phi) => !phi.text) },
    code: { name: (key) => (view.stage.values.get(key)?.variable === name ? "selected" : "") },
  });
  menu("variable").value = String(index);
  view.step = (by) => showPhis(view, index, round + by);

  if (last) details.stepper("round", round, last, (to) => showPhis(view, index, to));
  else details.say("Its assignments never meet.");
  details.row("Assigned in", "assigns", view.links(assigned));
  for (const phi of placed.slice(-MOST_LISTED)) {
    const where = `${view.describe(phi.block)}, in the frontier of ${view.nameOf(phi.because)}`;
    details.row(`Round ${phi.round}`, phi.text ? "phi" : "spared", [where, phi.text ?? "spared: nothing would read it"]);
  }
}

/**
 * Shows what SCCP knows after `count` steps.
 * @param {View} view
 * @param {number} count
 */
function showSccp(view, count) {
  if (view.packed !== view.func.sccpStage) view.open(view.func.sccpStage);
  const { stage, func } = view;
  count = Math.max(0, Math.min(func.steps.length, count));
  /** @type {Map<string, string[]>} The facts that each value has had. */
  const histories = new Map();
  const [reached, executable] = [new Set([stage.entry]), new Set()];
  for (const [, , falls, edges] of func.steps.slice(0, count)) {
    for (const [value, old, fact] of falls) histories.set(`v${value}`, [...(histories.get(`v${value}`) ?? [old]), fact]);
    for (const [from, to] of edges) executable.add(`${from} ${to}`) && reached.add(to);
  }

  const [action, taken, falls, edges, [flow, ssa]] = func.steps[count - 1] ?? ["only the entry is reached", `b${stage.entry}`, [], [], [view.nameOf(stage.entry), ""]];
  const fallen = new Set(falls.map(([value]) => `v${value}`));
  const hasFallen = (/** @type {Line} */ line) => fallen.has(resultOf(line) ?? "");
  const lines = stage.lines.filter(hasFallen);
  const emphasis = {
    blocks: { fresh: taken[0] === "b" ? [Number(taken.slice(1))] : lines.map(({ block }) => block) },
    places: { here: lines.map(({ place }) => place) },
    blockRuns: (/** @type {number} */ block) => reached.has(block),
    edgeRuns: (/** @type {number} */ from, /** @type {number} */ to) => executable.has(`${from} ${to}`),
    isFresh: (/** @type {number} */ from, /** @type {number} */ to) => edges.some((edge) => edge[0] === from && edge[1] === to),
    code: {
      line: (/** @type {Line} */ line) => (hasFallen(line) ? "changed" : ""),
      name: (/** @type {string} */ key) => (key === taken ? "selected" : ""),
      note: (/** @type {Line} */ line) => histories.get(resultOf(line) ?? "")?.at(-1),
    },
  };
  const details = view.show(`SCCP: ${action}`, emphasis, lines.length ? hasFallen : undefined);
  view.step = (by) => showSccp(view, count + by);

  details.stepper("step", count, func.steps.length, (to) => showSccp(view, to));
  details.row("Flow worklist", "", flow ? [flow] : []);
  details.row("SSA worklist", "", ssa ? [ssa] : []);
  details.row("New edges", "", edges.length ? [edges.map(([from, to]) => `${view.nameOf(from)} → ${view.nameOf(to)}`).join(", ")] : []);
  details.row("Falls", "", [...fallen].map((key) => `${stage.values.get(key)?.name}: ${histories.get(key)?.join(" → ")}`));
}
