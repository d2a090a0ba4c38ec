// Keeps a page's content within reach: of links, of the printer and of the keyboard.
addEventListener("DOMContentLoaded", () => {
  const article = document.querySelector("article");
  const folds = [...document.querySelectorAll(".fmcwlab-fold")];

  // A link to a "Going deeper" section, or to anything in one, opens it.
  function unfold(hash) {
    const target = document.getElementById(decodeURIComponent(hash.slice(1)));
    const fold = target?.closest(".fmcwlab-deeper")?.querySelector(".fmcwlab-fold");
    if (!fold || fold.open) return;
    fold.open = true;
    target.scrollIntoView();
  }
  unfold(location.hash);
  addEventListener("hashchange", () => unfold(location.hash));
  addEventListener("click", (event) => {
    if (!event.defaultPrevented && event.target.closest("a")?.href === location.href) unfold(location.hash);
  });

  let openedToPrint = [];
  addEventListener("beforeprint", () => {
    openedToPrint = folds.filter((fold) => !fold.open);
    openedToPrint.forEach((fold) => (fold.open = true));
  });
  addEventListener("afterprint", () => openedToPrint.forEach((fold) => (fold.open = false)));

  // Links such as api.html#fmcwlab.methods.mitigate lead on to the module's page.
  const module = location.hash.match(/^#(?:module-)?fmcwlab\.(\w+)/)?.[1];
  const modulePage = module && article?.querySelector(`a[href^="api/${module}.html"]`);
  if (modulePage) location.replace(modulePage.pathname + location.hash);

  // Printed sentences wrap, but a table's rows must stay under its headings. A row has a gap between
  // its columns, or is a heading far from the margin. A line like "label:  value" needs no heading.
  const isRow = (line) => /\S  +\S|^ {8}/.test(line) && !line.includes(": ");
  for (const printed of article?.querySelectorAll(".cell_output pre") ?? []) {
    const lines = printed.textContent.split(/(?<=\n)/);
    const [first, last] = [lines.findIndex(isRow), lines.findLastIndex(isRow)];
    if (first === last) continue;
    printed.textContent = lines.slice(0, first).join("");
    fmcwlab.make("span", printed, { className: "fmcwlab-rows", textContent: lines.slice(first, last + 1).join("") });
    printed.append(lines.slice(last + 1).join(""));
  }

  // On a narrow screen the menus lie over the page, so they must give way to the place that was chosen.
  for (const menu of document.querySelectorAll("dialog[id$='sidebar-modal']")) {
    menu.addEventListener("click", (event) => event.target.closest("a[href]") && menu.close());
  }

  // The sidebar shows the current page, also when a phone's menu opens. The theme would leave it
  // wherever it was on the page before.
  const here = document.querySelector(".bd-links a.current");
  const showHere = () => {
    const sidebar = here.closest(".bd-sidebar-primary");
    const [link, frame] = [here, sidebar].map((each) => each.getBoundingClientRect());
    const bottom = Math.min(frame.bottom, innerHeight);
    if (link.top < frame.top || link.bottom > bottom - link.height) sidebar.scrollTop += link.top - (frame.top + bottom) / 2;
  };
  if (here) {
    new ResizeObserver(showHere).observe(here);
    new MutationObserver(showHere).observe(document.getElementById("pst-primary-sidebar-modal"), { attributeFilter: ["open"] });
  }

  // Whatever scrolls sideways says so, and takes the focus, or a keyboard could not scroll it.
  const SCROLLERS = "div.math, pre, .fmcwlab-rows, .fmcwlab-wide, .text_html, .pst-scrollable-table-container";
  function markOverflow(events) {
    const measured = events.map(({ target }) => [target, target.scrollWidth - target.clientWidth, target.scrollLeft]);
    for (const [scroller, hidden, passed] of measured) {
      scroller.classList.toggle("fmcwlab-scrolls", hidden > 1);
      scroller.classList.toggle("fmcwlab-more", hidden - passed > 1);
      if (hidden > 1) scroller.tabIndex = 0;
      else scroller.removeAttribute("tabindex");
    }
  }
  const sizes = new ResizeObserver((entries) => requestAnimationFrame(() => markOverflow(entries)));
  for (const scroller of article?.querySelectorAll(SCROLLERS) ?? []) {
    scroller.addEventListener("scroll", (event) => markOverflow([event]));
    sizes.observe(scroller);
  }

  // The theme calls each fold of code "Toggle hidden content", whatever it says.
  article?.querySelectorAll("summary[aria-label]").forEach((each) => each.removeAttribute("aria-label"));
});
