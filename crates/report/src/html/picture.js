// Chooses what is drawn for each block and edge.

/** The most lines of a block that are drawn, and the most letters of each. */
const MOST_ROWS = 6;
const MOST_LETTERS = 38;

/**
 * The text of a block's code. Many phis share one line, or they would hide the rest.
 * @param {Line[]} code
 */
function summary(code) {
  const texts = code.map(plainText);
  const phis = texts.filter((text) => text.includes(" = phi ["));
  return phis.length > 2 ? [`${phis.length} phis: ${phis.map((text) => text.split(" = ")[0]).join(", ")}`, ...texts.slice(phis.length)] : texts;
}

/* exported pictureOf */
/**
 * @param {Stage} stage
 * @param {Set<number> | null} shown The blocks to draw, or else all.
 * @param {string} scope
 * @param {string} content
 * @param {SourcePane} source
 * @returns {Picture}
 */
function pictureOf(stage, shown, scope, content, source) {
  const shorten = (/** @type {string} */ text, most = MOST_LETTERS) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
  const [isShown, isTree] = [(/** @type {number} */ block) => shown?.has(block) ?? true, scope === "tree"];
  const blocks = [...stage.blocks.values()].filter(({ id }) => isShown(id));
  const boxes = blocks.map(({ id, name, loop, code, leaving, arriving }) => {
    const places = [...new Set(code.flatMap(({ place }) => place ?? []))];
    // Of the source, a block shows its first line, and the test that its edges answer.
    const telling = new Set([places[0], leaving.length > 1 ? code.at(-1)?.place : undefined]);
    const quoted = [...telling].flatMap((place) => (place ? source.text(place).trim() : []));
    const all = content === "names" ? [] : content === "source" && quoted.length ? quoted : summary(code);
    const lines = all.length > MOST_ROWS ? [...all.slice(0, MOST_ROWS - 1), `… ${all.length - MOST_ROWS + 1} more`] : all;
    const hidden = [arriving.filter(({ from }) => !isShown(from)).length, leaving.filter(({ to }) => !isShown(to)).length];
    const note = [places.length ? source.brief(places[0]) : "", hidden[0] ? `↑${hidden[0]}` : "", hidden[1] ? `↓${hidden[1]}` : ""];
    return { id, label: shorten(name, 24), note: note.filter(Boolean).join(" "), lines: lines.map((line) => shorten(line)), loop: isTree ? null : loop };
  });
  const edges = blocks.flatMap(({ id, idom, leaving }) => {
    if (isTree) return idom !== null && isShown(idom) ? [{ from: idom, to: id, label: "" }] : [];
    const targets = [...new Set(leaving.map(({ to }) => to).filter(isShown))];
    return targets.map((to) => ({ from: id, to, label: shorten(leaving.filter((edge) => edge.to === to).map(({ label }) => label).join(", "), 12) }));
  });
  return { boxes, edges, outerLoop: (header) => stage.blocks.get(header)?.outerLoop ?? null };
}
