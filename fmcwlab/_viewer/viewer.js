// Shows a figure and its controls. A state is one index for each control, and `fetchPicture`
// turns a state into SVG. `late` is said if that takes long.
// Nothing here knows what the figure means.
function viewer(box, { controls, drag, alt, late = "Loading the picture." }, fetchPicture) {
  const ARROWS = { ArrowLeft: -1, ArrowRight: 1, ArrowDown: -1, ArrowUp: 1 };
  const make = (tag, parent, properties = {}) =>
    Object.assign(parent.appendChild(document.createElement(tag)), properties);
  const state = controls.map((control) => control.start);
  let layout, busy, dirty, failed, playing;

  box.replaceChildren();
  box.classList.add(controls.length ? "fmcwlab-explorer" : "fmcwlab-figure");
  const stage = make("div", box, { className: "fmcwlab-stage" });
  let image = make("img", stage, { alt, draggable: false });
  const panel = controls.length ? make("div", box, { className: "fmcwlab-controls" }) : box;
  const message = make("div", box, { className: "fmcwlab-message", role: "status" });

  // The old picture stays until the new one is ready, so nothing flickers.
  async function present(getPicture) {
    const timer = setTimeout(() => (message.textContent = late), 4000);
    failed = false;
    try {
      const svg = new Blob([await getPicture()], { type: "image/svg+xml" });
      const next = Object.assign(image.cloneNode(), { src: URL.createObjectURL(svg) });
      await next.decode();
      URL.revokeObjectURL(image.src);
      image.replaceWith(next);
      image = next;
      message.textContent = "";
    } catch (error) {
      message.textContent = error.message;
      failed = true;
    }
    clearTimeout(timer);
  }

  // One picture is on its way at a time. Whatever the hand passes meanwhile is skipped.
  async function refresh() {
    showState();
    dirty = true;
    if (busy) return;
    box.ariaBusy = busy = true;
    while (dirty) {
      dirty = false;
      await present(() => fetchPicture([...state]));
    }
    box.ariaBusy = busy = false;
  }

  // After a failure any press asks again, even one that changes no value.
  for (const type of ["click", "keyup"]) box[`on${type}`] = () => void (failed && refresh());

  function move(changes) {
    const before = `${state}`;
    for (const [k, index] of changes) {
      state[k] = Math.max(0, Math.min(index, controls[k].texts.length - 1));
    }
    if (`${state}` !== before) return refresh();
  }

  function stop() {
    playing = null;
    showState();
  }

  async function play(k) {
    if (playing?.k === k) return stop();
    const run = (playing = { k });
    const last = controls[k].texts.length - 1;
    const pause = Math.min(Math.max(6000 / last, 60), 1200);
    let index = state[k] === last ? 0 : state[k] + 1;
    for (; playing === run && index <= last; index++) {
      await Promise.all([move([[k, index]]), new Promise((done) => setTimeout(done, pause))]);
    }
    if (playing === run) stop();
  }

  // The reader's own choice, which ends any play of that control.
  function choose(k, index) {
    if (playing?.k === k) stop();
    move([[k, index]]);
  }

  // Each kind of control returns a function that shows an index.
  function buttonRow(row, { label, texts }, k) {
    const group = make("div", row, { className: "fmcwlab-choice", role: "group", ariaLabel: label });
    const buttons = texts.map((textContent, n) => make("button", group, { textContent, onclick: () => choose(k, n) }));
    return (chosen) => buttons.forEach((button, index) => (button.ariaPressed = index === chosen));
  }

  function menu(row, { label, texts }, k) {
    const input = make("select", row, { ariaLabel: label, oninput: () => choose(k, input.selectedIndex) });
    input.append(...texts.map((text, index) => new Option(text, index)));
    return (index) => (input.value = index);
  }

  function slider(row, { label, texts, play: plays }, k) {
    const input = make("input", row, { ariaLabel: label, type: "range", max: texts.length - 1 });
    input.oninput = () => choose(k, input.valueAsNumber);
    const output = make("output", row, { ariaLive: "off" });
    output.style.setProperty("--letters", Math.max(...texts.map((text) => text.length)));
    const button = plays && make("button", row, { className: "fmcwlab-play", onclick: () => play(k) });
    return (index) => {
      input.value = index;
      output.textContent = input.ariaValueText = texts[index].replace(/^-/, "−");
      if (button) button.textContent = playing?.k === k ? "Pause" : "Play";
    };
  }

  const rows = controls.map((control, k) => {
    const row = make("div", panel, { className: "fmcwlab-control" });
    make("span", row, { textContent: control.label, className: drag?.includes(k) ? "fmcwlab-dragged" : "" });
    const short = control.texts.length <= 3 && control.texts.join("").length <= 32;
    return (!control.menu ? slider : short ? buttonRow : menu)(row, control, k);
  });

  if (controls.length) {
    make("button", panel, { className: "fmcwlab-reset", textContent: "Reset" }).onclick = () => {
      stop();
      move(controls.map((control, k) => [k, control.start]));
    };
  }

  // `layout.places` holds the ring's position for each combination of the dragged controls.
  const placeOf = (indices) =>
    layout.places[drag.reduce((n, k) => n * controls[k].texts.length + indices[k], 0)];
  const area = drag && make("div", stage, { className: "fmcwlab-area" });
  const ring = drag && make("div", stage, { className: "fmcwlab-ring", tabIndex: 0 });
  const hint = drag && make("span", ring, { textContent: "Drag me", ariaHidden: true });

  // The picture snaps to the nearest place. The ring leans from there towards the hand, by at most
  // half the way to a next place, so it glides but never goes where the picture cannot.
  function follow(event) {
    const { left, top, width, height } = stage.getBoundingClientRect();
    const hand = [(event.clientX - left) / width, (event.clientY - top) / height];
    const step = ([x, y], [toX, toY]) => [(toX - x) * width, (toY - y) * height];
    const distances = layout.places.map((place) => Math.hypot(...step(place, hand)));
    const nearest = distances.indexOf(Math.min(...distances));
    const count = controls[drag.at(-1)].texts.length; // the last control varies fastest
    move(drag.map((k) => [k, k === drag.at(-1) ? nearest % count : Math.floor(nearest / count)]));
    let [leanX, leanY] = [0, 0];
    const [handX, handY] = step(placeOf(state), hand);
    for (const [k, next] of drag.flatMap((k) => [[k, state[k] - 1], [k, state[k] + 1]])) {
      if (!(next in controls[k].texts)) continue;
      const [x, y] = step(placeOf(state), placeOf({ ...state, [k]: next }));
      const share = Math.min(Math.max((x * handX + y * handY) / (x * x + y * y) || 0, 0), 0.5);
      [leanX, leanY] = [leanX + share * x, leanY + share * y];
    }
    ring.style.translate = event.buttons ? `${leanX}px ${leanY}px` : "";
    box.classList.add("fmcwlab-touched");
  }

  if (drag) {
    const names = drag.map((k) => controls[k].label).join(" and ");
    Object.assign(ring, { role: "application", title: `Drag, or use the arrow keys: ${names}` });
    for (const target of [ring, area]) {
      target.onpointerdown = (event) => {
        if (event.button || (target === area && event.pointerType === "touch")) return; // scrolls
        target.setPointerCapture(event.pointerId);
        follow(event);
      };
      target.onpointermove = (event) => target.hasPointerCapture(event.pointerId) && follow(event);
      target.onlostpointercapture = () => (ring.style.translate = "");
    }
    area.onclick = follow;
    ring.onkeydown = (event) => {
      if (!ARROWS[event.key] || event.altKey) return;
      event.preventDefault();
      const k = drag.at(/Up|Down/.test(event.key) ? -1 : 0);
      choose(k, state[k] + ARROWS[event.key]);
    };
  }

  const percent = (share) => `${100 * share}%`;

  function showState() {
    rows.forEach((show, k) => show(state[k]));
    if (!drag) return;
    const [left, top] = placeOf(state).map(percent);
    Object.assign(ring.style, { left, top });
    hint.hidden = drag.some((k) => state[k] !== controls[k].start); // elsewhere it might hide a curve
  }

  function setLayout(next) {
    layout = next;
    const [width, height] = next.size;
    const [across, up] = next.side ?? [0, 0];
    const properties = { "--natural": width, "--aspect": width / height, "--across": across, "--up": up };
    for (const each of Object.entries(properties)) box.style.setProperty(...each);
    if (drag) {
      const [left, top, width, height] = next.area.map(percent);
      Object.assign(area.style, { left, top, width, height });
    }
    showState();
  }

  function adopt(indices, getPicture) {
    Object.assign(state, indices);
    showState();
    present(getPicture);
  }

  return { refresh, setLayout, adopt, stop };
}
