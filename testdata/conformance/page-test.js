// Appended to a report, this drives it as a user would, and leaves a verdict on the body.
(() => {
  let checks = 0;

  /** @param {string} selector */
  const all = (selector) => /** @type {HTMLElement[]} */ ([...document.querySelectorAll(selector)]);
  /** @param {string} selector */
  const texts = (selector) => all(selector).map((element) => element.textContent).sort().join(" ");
  /** @type {(selector: string, text: string) => void} */
  const click = (selector, text) => void all(selector).find((element) => element.textContent === text)?.dispatchEvent(new MouseEvent("click", { bubbles: true }));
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
      expect("columns", all(".stage h3").map((title) => title.firstChild?.textContent).join(""), "input ssa sroa sccp copy-prop dce ");
      expect("dead blocks", texts("#cfg .node.dead"), "else");
      expect("dead edges", texts("#cfg path.dead"), "else → join loop → else");
      expect("phis added", all(".stage:nth-child(2) .added").length, 5);

      click("#cfg .node", "then");
      expect("dominators", texts("#cfg .dominator"), "entry loop");
      expect("frontier", texts("#tree .frontier"), "join");
      press("#cfg", "ArrowDown");
      expect("the next block", texts("#cfg .selected"), "join");
      expect("its frontier", detail("Frontier"), "loop");
      press("#tree", "ArrowUp");
      expect("its dominator", texts("#tree .selected"), "loop");

      click(".stage:first-child .name", "k");
      expect("assignments", texts("#cfg .assigns"), "entry then");
      expect("no phis yet", texts("#cfg .phi"), "");
      click("#details button", "Next round ▶");
      expect("round 1", texts("#cfg .phi"), "join");
      press("body", "]");
      expect("round 2", texts("#cfg .phi"), "join loop");

      click(".stage:nth-child(2) .name", "i.4");
      expect("definition", detail("Definition"), "i.4 = phi [then: i.2], [else: i.3]");
      expect("uses", detail("Uses"), "i.5 = add i.4, k.4");
      expect("live range", detail("Live range"), "i.1, i.2, i.3, i.4, i.5");
      expect("constant", detail("SCCP"), "6");
      press(".stage:nth-child(2) .lines", "ArrowDown");
      expect("the next value", texts("#details h3"), "k.4");
      press("body", "Escape");
      expect("cleared", all(".selected, .definition").length, 0);

      const before = getComputedStyle(document.body).backgroundColor;
      click("button", "Light or dark");
      expect("the theme changes", getComputedStyle(document.body).backgroundColor === before, false);
    },

    hostile() {
      for (const node of all("#cfg .node")) click("#cfg .node", node.textContent ?? "");
      expect("injected elements", all("img, b, svg script, main script").length, 0);
      expect("the name is text", texts(".stage:first-child .name").includes("/script><img src=x onerror=alert(1)>"), true);
    },

    large() {
      const nodes = all("#cfg .node");
      expect("every block is drawn", nodes.length, JSON.parse(texts("#data")).functions[0].blocks.length);
      expect("the function is large", nodes.length > 1000, true);
      click("#cfg .node", nodes[nodes.length - 50].textContent ?? "");
      expect("dominators are lit", all("#cfg .dominator").length > 0, true);
      expect("the code follows", all(".stage:first-child .line.here").length > 0, true);
      expect("only lines in view are drawn", all(".line").length < 1000, true);
    },

    module() {
      expect("the page says what it lacks", texts("#notice").includes("--function"), true);
      expect("it has functions", all("#function option").length > 100, true);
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
