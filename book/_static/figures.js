// Feeds the viewer with figures that were drawn when the site was built (fmcwlab/_viewer/site.py).
(() => {
  const folder = new URL("../_figures/", document.currentScript.src);
  const root = document.documentElement;
  const phone = matchMedia("(max-width: 560px)");
  const files = new Map();

  function load(name) {
    const fetching = () =>
      new Promise((resolve, reject) => {
        const script = document.head.appendChild(document.createElement("script"));
        script.onload = () => (script.remove(), resolve(script.packed));
        script.onerror = () => (script.remove(), reject());
        script.src = new URL(`${name}.js`, folder);
      }).then((packed) => {
        const bytes = new Blob([Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0))]);
        return new Response(bytes.stream().pipeThrough(new DecompressionStream("gzip"))).json();
      });
    const forget = () => {
      files.delete(name);
      throw new Error("This picture could not be loaded. Check the connection, then press here to try again.");
    };
    if (!files.has(name)) files.set(name, fetching().catch(forget));
    return files.get(name);
  }

  // The page, and the book's colours (fmcwlab/plots.py), which need only a little more light.
  const ON_DARK = {
    "#ffffff": "#121212", "#999999": "#8f8f8f", "#d55e00": "#f57a1f", "#0072b2": "#3399e0",
    "#009e73": "#1fc294", "#cc79a7": "#de8fbb", "#e69f00": "#f0b429", "#56b4e9": "#9ad4f5",
  };

  // Otherwise, swap light for dark and keep the hue. Colours written as rgb() lie on an image, and stay.
  function darken(svg) {
    return svg.replace(/(?<=(?:fill|stroke)=")#(\w\w)(\w\w)(\w\w)/g, (colour, ...parts) => {
      if (colour in ON_DARK) return ON_DARK[colour];
      const rgb = parts.slice(0, 3).map((part) => parseInt(part, 16));
      const light = (Math.max(...rgb) + Math.min(...rgb)) / 510;
      const wanted = 0.09 + 0.81 * (1 - light) ** 0.85;
      return `rgb(${rgb.map((part) => Math.round(part + 255 * (wanted - light)))})`;
    });
  }

  function start(box) {
    const figure = JSON.parse(box.dataset.figure);
    const { name, controls, layouts } = figure;
    const kind = () => (phone.matches && layouts.narrow ? "narrow" : "wide");

    const view = viewer(box, figure, async (state) => {
      let file = "start";
      let number = 0;
      if (controls.some((control, k) => state[k] !== control.start)) {
        const { firsts } = layouts[kind()];
        number = state.reduceRight((n, index, k) => n * controls[k].texts.length + index, 0);
        file = firsts.findLastIndex((first) => first <= number);
        number -= firsts[file];
      }
      const [pieces, states] = await load(`${name}/${kind()}-${file}`);
      const svg = states[number].map((k) => pieces[k]).join("");
      return root.dataset.theme === "dark" ? darken(svg) : svg;
    });

    const show = () => {
      view.setLayout(layouts[kind()]);
      view.refresh();
    };
    box.classList.toggle("fmcwlab-wide", !layouts.narrow && !controls.length);
    phone.addEventListener("change", show);
    new MutationObserver(show).observe(root, { attributeFilter: ["data-theme"] });
    show();

    // Once the reader reaches for an explorer, fetch the rest of it ahead of the hand.
    const fetchAll = async () => {
      for (const file of layouts[kind()].firsts?.keys() ?? []) {
        await load(`${name}/${kind()}-${file}`).catch(() => {});
      }
    };
    for (const event of ["pointerenter", "pointerdown", "keydown"]) {
      box.addEventListener(event, fetchAll, { once: true });
    }
  }

  fmcwlab.startFigure = start;
  addEventListener("DOMContentLoaded", () => document.querySelectorAll("[data-figure]").forEach(start));
})();
