// Presents the page: its figures, live explorers and equations, one to a screen, and then its summary.
// Between and beside them stands whatever the author has marked (see CONTRIBUTING.md).
(() => {
  const { make, copy } = fmcwlab;
  const ITEMS = ".fmcwlab-plate, .fmcwlab-equation";
  const LEFT_OUT = "details:not([open]) *, details:not([class]) *, .fmcwlab-exercise *, .fmcwlab-preview *";
  const MARKS = ["slide", "slide-next", "slide-previous", "slide-skip"];
  const STEPS = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1 };
  const EQUALS = ".mjx-c3D"; // the sign, as MathJax sets it
  const LEGIBLE = 0.88; // the share of the screen's width below which words may not shrink to make room

  const isProse = (element) => element?.matches("p:not([class]), ol, ul");
  const carriesOn = (element) => isProse(element) && /^[a-z]/.test(rest(element).textContent);
  const precedes = (a, b) => a.compareDocumentPosition(b) & Node.DOCUMENT_POSITION_FOLLOWING;
  const inOrder = (elements) => elements.toSorted((a, b) => (precedes(a, b) ? -1 : 1));
  const question = (element) => rest(element).textContent.trimStart().startsWith("Explore.");

  function marksIn(element) {
    const comments = document.createTreeWalker(element, NodeFilter.SHOW_COMMENT);
    const marks = [];
    while (comments.nextNode()) marks.push(comments.currentNode);
    return marks.filter((comment) => MARKS.includes(comment.data));
  }

  // A copy of a paragraph, list or table, from one mark to another. Its own ends stand in for them.
  function excerpt(block, from, to) {
    const [range, part] = [new Range(), block.cloneNode()];
    range.selectNodeContents(block);
    if (from) range.setStartAfter(from);
    if (to) range.setEndBefore(to);
    part.append(range.cloneContents());
    return copy(part);
  }
  const rest = (block) => excerpt(block, marksIn(block).at(-1));

  // What the author has marked in a block: the words up to each mark, or what a tagged cell prints.
  function marked(block) {
    const tag = MARKS.find((mark) => block.classList.contains(`tag_${mark}`));
    const printed = tag ? [...block.querySelectorAll(".cell_output > :not(.fmcwlab-plate)")] : [];
    return [
      ...marksIn(block).map((mark, k, all) => ({ at: mark, mark: mark.data, words: excerpt(block, all[k - 1], mark) })),
      ...printed.map((output, k) => ({ at: output, mark: k && tag === "slide" ? "slide-previous" : tag, words: copy(output) })),
    ].map((piece) => ({ ...piece, place: block }));
  }

  // Each item opens a slide, as does the mark "slide". The other marks add to a neighbouring one.
  function gather(items, pieces) {
    const all = [...items.map((item) => ({ at: item, place: item, item })), ...pieces];
    const slides = [];
    let waiting = [];
    for (const { item, place, mark, words } of all.sort((a, b) => (precedes(a.at, b.at) ? -1 : 1))) {
      if (mark === "slide-next") waiting.push(words);
      else if (mark === "slide-previous") slides.at(-1).after.push(words);
      else if (mark !== "slide-skip") {
        slides.push({ item, place, before: words ? [...waiting, words] : waiting, after: [] });
        waiting = [];
      }
    }
    return slides;
  }

  function headingOf(item) {
    const heading = copy(item.closest("section").querySelector("h1, h2, h3, h4"));
    heading.querySelector(".headerlink")?.remove();
    return heading.childNodes;
  }

  // The paragraph that leads up to an equation, and the equation. If that paragraph opens in the
  // middle of a sentence, the step began before it.
  function step(equation) {
    const before = equation.previousElementSibling;
    if (before?.matches(".fmcwlab-equation")) return [...step(before), equation];
    if (!isProse(before)) return [equation];
    const goesBack = carriesOn(before) && before.previousElementSibling?.matches(".fmcwlab-equation");
    return [...(goesBack ? step(before.previousElementSibling) : []), before, equation];
  }

  // What is left of an equation's sentence, such as "where j is ...", unless it leads to another.
  function ending(equation) {
    if (!carriesOn(equation.nextElementSibling) || marksIn(equation.nextElementSibling).length) return [];
    const paragraph = copy(equation.nextElementSibling);
    const texts = document.createTreeWalker(paragraph, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      const end = /[.?!](?=\s|$)/.exec(texts.currentNode.data);
      if (!end || texts.currentNode.parentElement.closest(".math, code")) continue;
      const rest = new Range();
      rest.selectNodeContents(paragraph);
      rest.setStart(texts.currentNode, end.index + 1);
      rest.deleteContents();
      return [paragraph];
    }
    return [];
  }

  // What to keep in view above some words, the most wanted first: the equations that they cite,
  // and, if they are a step that starts at `first`, those above it in its section.
  function earlier(words, equations, first) {
    const links = words.flatMap((part) => [...part.querySelectorAll(".fmcwlab-ref a[href^='#']")]);
    const cited = links.map((link) => document.getElementById(link.hash.slice(1))).filter((each) => equations.includes(each));
    if (!first) return cited;
    const above = equations.filter((each) => each.closest("section") === first.closest("section")).reverse();
    return [...cited, ...above].filter((each) => precedes(each, first));
  }

  // Where the author has marked nothing: the lead-ins that define a symbol, and the paragraph before.
  function guessed(first, lines) {
    const defining = lines.map((line) => line.previousElementSibling).filter((each) => each?.querySelector(EQUALS));
    return [...defining, first.previousElementSibling].filter(isProse);
  }

  // A summary's last paragraph, if it has links, only says where to go next.
  function summaryOf(section) {
    const parts = [...section.children].filter((each) => !each.matches("h2, .cell"));
    return parts.length > 1 && parts.at(-1).querySelector("a:not([href^='#'])") ? parts.slice(0, -1) : parts;
  }

  fmcwlab.present = async () => {
    await window.MathJax?.startup?.promise;
    const article = document.querySelector("article");
    const title = article.querySelector("h1");
    const shown = (selector) => [...article.querySelectorAll(selector)].filter((each) => !each.matches(LEFT_OUT));
    const summary = article.querySelector("section#summary");
    const items = [title, ...shown(ITEMS).filter((each) => !summary?.contains(each)), ...(summary ? [summary] : [])];
    const pieces = shown(":is(section, .fmcwlab-fold) > :not(section, details)").flatMap(marked);
    const slides = gather(items, pieces);
    const equations = shown(".fmcwlab-equation");

    // An "Explore" question belongs to the next explorer.
    const explorers = shown(".fmcwlab-plate:has(.fmcwlab-explorer)");
    const questions = new Map(shown("p").filter(question).map((each) => [explorers.find((plate) => precedes(each, plate)), each]));

    const dialog = make("dialog", article, { className: "fmcwlab-present", ariaLabel: "Presentation", tabIndex: -1 });
    const heading = make("h2", dialog);
    const above = make("div", dialog, { className: "fmcwlab-words" });
    const screen = make("div", dialog, { className: "fmcwlab-screen" });
    const content = make("div", screen);
    const below = make("div", dialog, { className: "fmcwlab-words" });
    const bar = make("div", dialog, { className: "fmcwlab-bar" });
    make("span", bar, { textContent: "Arrow keys turn the page. Escape ends." });
    const back = make("button", bar, { textContent: "Previous", onclick: () => go(now - 1) });
    const counter = make("output", bar);
    const forward = make("button", bar, { textContent: "Next", onclick: () => go(now + 1) });
    make("button", bar, { textContent: "Close", onclick: () => dialog.close() });

    // A figure is borrowed from the page, so an explorer keeps its state in both directions.
    let now, giveBack;
    function borrow(figure) {
      const gap = Object.assign(document.createElement("div"), { style: `height: ${figure.offsetHeight}px` });
      figure.replaceWith(gap);
      content.append(figure);
      giveBack = () => gap.replaceWith(figure);
    }

    // An equation is set large, and shrinks only as far as it must to fit its line.
    function write(parent, parts) {
      parent.replaceChildren(...parts.map(copy));
      for (const maths of parent.querySelectorAll("div.math")) {
        if (maths.scrollWidth > maths.clientWidth) maths.style.zoom = (0.97 * maths.clientWidth) / maths.scrollWidth;
      }
    }

    // Earlier lines stand above the step or the words, in their own order, as far as there is room.
    function derive({ item, before, after }) {
      const parts = item ? step(item) : [];
      const own = item ? [...parts.map(rest), ...ending(item)] : [];
      const words = [...before, ...own, ...after].filter((each) => each.textContent.trim());
      const board = make("div", content, { className: "fmcwlab-earlier" });
      write(make("div", content, { className: "fmcwlab-step" }), words);
      const lines = earlier(words, equations, parts[0]);
      const kept = [];
      for (const line of new Set(pieces.length ? lines : [...lines, ...guessed(parts[0], lines)])) {
        write(board, inOrder([...kept, line]));
        const room = Math.min(screen.clientWidth, 2 * screen.clientHeight);
        if (largest() * content.offsetWidth < LEGIBLE * room) return write(board, inOrder(kept));
        kept.push(line);
      }
    }

    function exhibit({ item, before, after }) {
      write(above, [...before, ...(questions.has(item) ? [rest(questions.get(item))] : [])]);
      write(below, [...item.querySelectorAll(":scope > p"), ...after]);
      borrow(item.querySelector("[data-figure], img"));
      const stacked = largest(); // a tall figure is larger with its words beside it
      dialog.classList.add("fmcwlab-beside");
      dialog.classList.toggle("fmcwlab-beside", largest() > 1.1 * stacked);
    }

    function go(number) {
      giveBack?.();
      giveBack = null;
      now = Math.max(0, Math.min(number, slides.length - 1));
      const { item, place, before, after } = slides[now];
      for (const part of [above, content, below]) part.replaceChildren();
      heading.replaceChildren(...headingOf(place));
      dialog.classList.remove("fmcwlab-beside");
      dialog.dataset.kind = item === title ? "title" : item?.matches(".fmcwlab-plate") ? "plate" : "text";
      if (item === title) write(above, [...title.parentElement.querySelectorAll(":scope > p:not([class])")].slice(0, 1));
      else if (item === summary) write(content, [...before, ...summaryOf(summary)]);
      else if (!item || equations.includes(item)) derive(slides[now]);
      else exhibit(slides[now]);
      counter.value = `${now + 1} / ${slides.length}`;
      back.disabled = now === 0;
      forward.disabled = now === slides.length - 1;
      fit();
      dialog.focus();
    }

    const largest = () => Math.min(screen.clientWidth / content.offsetWidth, screen.clientHeight / content.offsetHeight);
    const fit = () => (content.style.scale = largest());
    const sizes = new ResizeObserver(fit);
    for (const part of [screen, content]) sizes.observe(part);

    // A control that was reached by the Tab key keeps the arrow keys. One that was used with the
    // mouse gives them back, so that the next press turns the page. A remote's keys always do.
    let byKeyboard = false;
    dialog.onpointerdown = () => void (byKeyboard = false);
    dialog.addEventListener("keydown", (event) => {
      byKeyboard ||= event.key === "Tab";
      if (event.altKey || event.ctrlKey || event.metaKey) return;
      const onControl = byKeyboard && event.target.closest(event.key === " " ? "button, select" : "[data-figure]");
      if (event.key === "Escape") dialog.close();
      else if (onControl && !event.key.startsWith("Page")) return;
      else if (event.key in STEPS) go(now + STEPS[event.key]);
      else if (event.key === "Home" || event.key === "End") go(event.key === "Home" ? 0 : Infinity);
      else return;
      event.preventDefault();
      event.stopPropagation();
    }, true);

    // It also ends when a link is followed, and with full screen, where the browser keeps Escape.
    const listeners = new AbortController();
    const { signal } = listeners;
    const hash = location.hash;
    addEventListener("hashchange", () => dialog.close(), { signal });
    addEventListener("fullscreenchange", () => document.fullscreenElement || dialog.close(), { signal });
    dialog.onclose = async () => {
      listeners.abort();
      sizes.disconnect();
      giveBack?.();
      dialog.remove();
      if (document.fullscreenElement) await document.exitFullscreen();
      const place = location.hash === hash ? slides[now].place : document.querySelector(":target");
      place?.scrollIntoView({ block: "center", behavior: "instant" });
    };

    // It starts where the reader is. Full screen comes first, or it would cover the dialog.
    const start = slides.findIndex(({ place }) => place.getBoundingClientRect().bottom > 60);
    await document.documentElement.requestFullscreen?.().catch(() => {});
    dialog.showModal();
    go(start < 0 ? 0 : start);
  };
})();
