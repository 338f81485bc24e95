// Appended to a report, this drives it as a user would, and leaves a verdict on the body.
(() => {
  let checks = 0;

  /** @param {string} selector */
  const all = (selector) => /** @type {HTMLElement[]} */ ([...document.querySelectorAll(selector)]);
  /** @param {string} selector */
  const texts = (selector) => all(selector).map((element) => element.textContent).sort().join(" ");
  /** @param {string} role */
  const blocks = (role) => texts(`#graph .node.${role} .label`);
  /** @type {(selector: string, text: string) => void} */
  const click = (selector, text) => {
    const target = all(selector).find((element) => element.textContent?.includes(text));
    if (!target) throw new Error(`there is no ${selector} with ${text}`);
    target.dispatchEvent(new MouseEvent("click", { bubbles: true }));
  };
  /** @type {(selector: string, text: string) => void} */
  const choose = (selector, text) => {
    const select = /** @type {HTMLSelectElement} */ (all(selector)[0]);
    select.selectedIndex = [...select.options].findIndex((option) => option.text === text);
    select.dispatchEvent(new Event("change"));
  };
  /** @type {(selector: string, movementX: number, movementY: number) => void} */
  const drag = (selector, movementX, movementY) => {
    for (const type of ["pointerdown", "pointermove", "pointerup"]) all(selector)[0].dispatchEvent(new PointerEvent(type, { bubbles: true, buttons: 1, movementX, movementY }));
  };
  /** @param {string} query */
  const search = (query) => Object.assign(all("#search")[0], { value: query }).dispatchEvent(new Event("input"));
  /** @param {string} selector */
  const box = (selector) => all(selector)[0].getBoundingClientRect();
  /** @type {(inner: DOMRect, outer: DOMRect) => boolean} */
  const isWithin = (inner, outer) => inner.left >= outer.left && inner.right <= outer.right && inner.top >= outer.top && inner.bottom <= outer.bottom;
  const boxes = () => all("#graph .node rect").map((node) => node.getBoundingClientRect());
  const inView = () => boxes().filter((node) => isWithin(node, box("#graph"))).length;
  const overlaps = () => boxes().flatMap((a, index, list) => list.slice(0, index).filter((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom)).length;
  /** @type {(selector: string, key: string) => void} */
  const press = (selector, key) => void all(selector)[0].dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  /** @param {string} term */
  const detail = (term) => [...(all("#details dt").find((row) => row.textContent === term)?.nextElementSibling?.children ?? [])].map((item) => item.textContent).join(" | ");
  /** @type {(what: string, actual: unknown, expected: unknown) => void} */
  const expect = (what, actual, expected) => {
    if (actual !== expected) throw new Error(`${what}: got ${actual}, expected ${expected}`);
    checks++;
  };

  /** @type {Record<string, () => void>} */
  const scenarios = {
    example() {
      expect("passes", all("#passes button").map((button) => button.textContent).join(" "), "input ssa +1 sccp +1 dce");
      click("#passes .idle", "+1");
      expect("the folded pass", texts("#passes .idle"), "+1 no change in sroa");
      click("#passes .pass", "sccp");
      expect("a removed block", all("#code .removed").some((line) => line.textContent === "else:"), true);
      press("body", "[");
      expect("the pass before", texts("#passes [aria-current=true]"), "ssa");
      expect("phis added", all("#code .added").length, 5);
      expect("dead blocks", blocks("dead"), "else");
      expect("dead edges", all("#graph .edge.dead").length, 2);
      expect("labels", texts("#graph .edge text"), "false false true true");
      expect("the loop", boxes().filter((node) => isWithin(node, box("#graph .loop"))).length, 4);
      expect("its back edge", all("#graph .edge.back").length, 1);

      click("#graph .label", "then");
      expect("dominators", blocks("dominator"), "entry loop");
      expect("frontier", blocks("frontier"), "join");
      press("#graph", "ArrowDown");
      expect("the next block", blocks("selected"), "join");
      expect("its frontier", detail("Frontier"), "loop");
      choose("#scope", "dominator tree");
      press("#graph", "ArrowUp");
      expect("its dominator", blocks("selected"), "loop");
      choose("#scope", "whole function");

      click("#code .name", "i.4");
      expect("definition", detail("Definition"), "i.4 = phi [then: i.2], [else: i.3]");
      expect("uses", detail("Uses"), "i.5 = add i.4, k.4");
      expect("live range", detail("Live range"), "i.1, i.2, i.3, i.4, i.5");
      expect("constant", detail("SCCP"), "6");
      press("#code .lines", "ArrowDown");
      expect("the next value", texts("#details h3"), "k.4");

      click("#details dd:last-child button", "k");
      expect("assignments", blocks("assigns"), "entry then");
      expect("no phis yet", blocks("phi"), "");
      click("#details button", "Next round");
      expect("round 1", blocks("phi"), "join");
      press("body", "]");
      expect("round 2", blocks("phi"), "join loop");

      click("#sccp", "");
      expect("nothing is reached", blocks("dead"), "else exit join loop then");
      click("#details button", "Next step");
      expect("the first edge", detail("New edges"), "entry → loop");
      expect("the flow worklist", detail("Flow worklist"), "loop");
      expect("a fall", detail("Falls").includes("i.2: unreached → 6"), true);
      click("#details button", "End");
      expect("the fixed point", blocks("dead"), "else");
      expect("facts beside the code", texts("#code .fact").includes("varying, from 0 to 1"), true);
      press("body", "Escape");
      expect("cleared", all(".selected, .definition, .fact").length, 0);

      const before = getComputedStyle(document.body).backgroundColor;
      click("button", "Light or dark");
      expect("the theme changes", getComputedStyle(document.body).backgroundColor === before, false);
    },

    program() {
      expect("every block is in view", inView(), boxes().length);
      expect("blocks overlap", overlaps(), 0);
      expect("blocks show the source", texts("#graph .node text").includes("p.x += step;"), true);
      choose("#content", "code");
      expect("or the code", texts("#graph .node text").includes("load @cell_size"), true);

      click("#source .line", "int step = cell_size");
      expect("its code", texts("#code .linked").includes("load @cell_size"), true);
      click("#code .line", "switch");
      expect("its source", texts("#source .linked").trim(), "switch (route[i]) {");
      click(".remark", "@cell_size stays");
      expect("the remark's line", texts("#source .linked").trim(), "int step = cell_size;");
      expect("its cause", texts("#source .cause").trim(), "count++;");
      const remarks = () => all(".remark").filter((remark) => remark.offsetHeight > 0).length;
      const missed = remarks();
      choose("#remarks", "all remarks");
      expect("more remarks", remarks() > missed && missed > 0, true);
      choose("#variable", "p.x");
      click("#details button", "End");
      expect("a field's phis", all("#graph .phi").length > 1, true);

      const last = boxes().length;
      click("#passes .pass", "sink");
      expect("the graph follows the pass", boxes().length < last, true);
      click("#compare", "");
      expect("two passes", all(".stage").length, 2);
      search("log_count");
      expect("matches", texts("#matches"), "1 of 2");
      press("#search", "Enter");
      expect("the next match", `${texts("#matches")} ${texts("#source .linked").trim()}`, "2 of 2 log_count(&count);");

      const node = box("#graph .node");
      drag("#graph", 30, 20);
      expect("panning", Math.round(box("#graph .node").left - node.left), 30);
      click("#zoom-in", "");
      all("#graph")[0].dispatchEvent(new WheelEvent("wheel", { ctrlKey: true, deltaY: -400 }));
      expect("zooming", box("#graph .node").width > 3 * node.width && inView() < boxes().length, true);
      click("#fit", "");
      expect("fitting", inView(), boxes().length);

      const [graph, code] = [box("#graph"), box("#code")];
      drag("main > .splitter", -100, 0);
      expect("resizing", Math.abs(box("#graph").width - graph.width - 100) < 3, true);
      click(".fold", "");
      expect("folding", box("#source").width === 0 && box("#code").width > code.width, true);
    },

    hostile() {
      for (const pass of all("#passes .pass")) {
        pass.click();
        for (const node of all("#graph .label")) click("#graph .label", node.textContent ?? "");
      }
      click("#passes .pass", "input");
      expect("injected elements", all("img, b, svg script, main script").length, 0);
      expect("the name is text", texts("#code .name").includes("/script><img src=x onerror=alert(1)>"), true);
    },

    irreducible() {
      for (const pass of all("#passes .pass")) {
        pass.click();
        expect("blocks overlap", overlaps(), 0);
        expect("edges are drawn", all("#graph .edge path").some((path) => path.getAttribute("d")?.includes("NaN")), false);
      }
    },

    large() {
      expect("it opens on a neighbourhood", boxes().length <= 10 && inView() > 4, true);
      expect("of the largest loop", detail("Loops").startsWith(texts("#details h3")), true);
      const next = detail("Loops").split(" | ")[5];
      click("#details button", next);
      expect("the neighbourhood moves", blocks("selected"), next.split(" ")[0]);
      expect("the code follows", all("#code .line.here").length > 0, true);
      expect("only lines in view are drawn", all("#code .line").length < 1000, true);
      choose("#scope", "whole function");
      expect("all of it can be drawn", all("#graph .node").length > 1000, true);
    },

    module() {
      expect("the page says what it lacks", texts("#notice").includes("--function"), true);
      expect("it has functions", all("#function option").length > 100, true);
      const name = all("#function option")[50].textContent ?? "";
      choose("#function", name);
      expect("another function", texts("#code .line").includes(`func ${name}(`), true);
      expect("it is bounded", texts("#data").length < 30e6, true);
    },
  };

  try {
    scenarios[location.hash.slice(1)]();
    document.body.dataset.verdict = `${checks} checks pass`;
  } catch (error) {
    document.body.dataset.verdict = String(error);
  }
})();
