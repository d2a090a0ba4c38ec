// Part of JupyterLite's page. It runs each notebook that is opened, or says what to press, and it
// offers downloads, recordings and newer versions. build_live.py puts `course` in front of this.
const WIDGET = "application/vnd.jupyter.widget-view+json";
// Matplotlib's first import prints a warning about fonts, which a reader need not see.
const WARM_UP = "import matplotlib.font_manager";
const LOADING = `Loading Python with NumPy, SciPy, Matplotlib and fmcwlab: about ${course.megabytes} MB,
  which your browser keeps for next time.`;

const linked = new URLSearchParams(location.search).get("path");
const board = document.body.appendChild(document.createElement("div"));
Object.assign(board, { className: "fmcwlab-notices", role: "status" });
board.append(noticeBox(LOADING));
const notebooks = new WeakMap(); // by each open notebook's context: its state, and its notices by topic

async function until(test) {
  while (!test()) await new Promise((done) => setTimeout(done, 200));
  return test();
}

// Notices

function noticeBox(text, actions = {}) {
  const box = Object.assign(document.createElement("div"), { className: "fmcwlab-notice" });
  box.appendChild(document.createElement("p")).textContent = text;
  for (const [textContent, onclick] of Object.entries(actions)) {
    box.append(Object.assign(document.createElement("button"), { textContent, onclick }));
  }
  return box;
}

// A notice replaces the last on its topic, and each of its buttons closes it. No text clears it.
function tell(panel, topic, text, actions = {}) {
  const { notices } = notebooks.get(panel.context);
  const closing = Object.entries(actions).map(([name, act]) => [name, () => (tell(panel, topic), act?.())]);
  if (text) notices.set(topic, noticeBox(text, Object.fromEntries(closing)));
  else notices.delete(topic);
  showCurrent();
}

function setState(panel, state, text, actions) {
  notebooks.get(panel.context).state = state;
  tell(panel, "state", text, actions);
}

function showCurrent() {
  const panel = app.shell.currentWidget;
  const { state = "ready", notices = new Map() } = notebooks.get(panel?.context) ?? {};
  board.replaceChildren(...notices.values());
  document.body.dataset.fmcwlab = state;
  // JupyterLite forgets what was open, so the address must remember it for a reload.
  const path = panel?.context?.path;
  if (path) history.replaceState(null, "", `?path=${encodeURIComponent(path).replaceAll("%2F", "/")}`);
}

// Running

async function python(panel, code) {
  const kernel = await until(() => panel.sessionContext.session?.kernel);
  return (await kernel.requestExecute({ code, store_history: false }, true).done).content;
}

const sources = ({ cells }, kind) =>
  JSON.stringify(cells.filter((cell) => !kind || cell.cell_type === kind).map((cell) => [cell.source].flat().join("")));

// The site's version of a notebook, or null if the name is the reader's own.
async function original(path) {
  const name = path.replace(/\.new\d*\.ipynb$/, ".ipynb");
  if (!(name in course.versions)) return null;
  return fetch(`../files/${name}`, { cache: "no-cache" }).then((reply) => reply.json()).catch(() => null);
}

// A saved widget belonged to a Python that is gone. Without it, the cell shows its still picture.
// Copies saved with fmcwlab 0.1 hold their pictures as numbered bytes, which nothing can show.
const isGarbled = (png) => typeof png?.[0] === "number";
const isDead = ({ data }) => data?.[WIDGET] || isGarbled(data?.["image/png"]);

function makeStill(output) {
  const { [WIDGET]: widget, "image/png": png, ...rest } = output.data;
  if (!png) return { ...output, data: { "text/plain": "Press Run all, in the toolbar, to see this." } };
  const text = isGarbled(png) ? btoa(Object.values(png).map((byte) => String.fromCharCode(byte)).join("")) : png;
  return { ...output, data: { ...rest, "image/png": text } };
}

function showStills({ model }) {
  const { dirty } = model;
  for (const { sharedModel: cell } of model.cells) {
    const outputs = cell.getOutputs?.() ?? [];
    if (outputs.some(isDead)) cell.setOutputs(outputs.map((each) => (isDead(each) ? makeStill(each) : each)));
  }
  model.dirty = dirty;
}

// Jupyter's command does nothing until Python has started. It runs whichever notebook is in front,
// and carries the reader off to its last cell.
async function runAll(panel) {
  setState(panel, "running", "The notebook runs as soon as Python is ready.");
  await python(panel, WARM_UP).catch(() => {});
  await until(() => app.shell.currentWidget === panel || panel.isDisposed);
  if (panel.isDisposed) return;
  const { content } = panel;
  const active = content.activeCellIndex;
  content.scrollToItem = async () => {};
  app.commands.execute("notebook:run-all-cells");
  content.activeCellIndex = active;
  delete content.scrollToItem;
}

// Follows a run of all the cells, whoever started it.
async function follow(panel, run) {
  setState(panel, "running", "Running the notebook. Its explorers answer once the last cell is done.");
  const failed = (await run.catch(() => false)) === false;
  if (panel.isDisposed) return;
  const text = "The notebook stopped before its end. If a cell shows an error, mend it. Then press Run all.";
  await offerRecordings(panel);
  setState(panel, "ready", failed && text, { OK: null });
}

function restarted(panel) {
  showStills(panel);
  python(panel, WARM_UP).catch(() => {});
}

// Only the site's own code runs unasked. A reader's may never end, and cannot be interrupted here.
async function welcome(panel) {
  const known = { notices: new Map() };
  notebooks.set(panel.context, known);
  setState(panel, "loading", `${LOADING} The notebook then runs, on your computer.`);
  panel.context.pathChanged.connect(showCurrent);
  await panel.context.ready;
  showStills(panel);
  panel.sessionContext.statusChanged.connect((session, status) => {
    if (status === "restarting") restarted(panel);
  });
  const loaded = python(panel, WARM_UP).catch(() => {}); // the notebook may be closed first
  const stuck = "Python is taking long to load. If nothing happens, check the connection and reload.";
  const timer = setTimeout(() => tell(panel, "stuck", stuck), 120_000);
  loaded.then(() => (clearTimeout(timer), tell(panel, "stuck")));

  const given = await original(panel.context.path);
  const untouched = () => given && sources(given, "code") === sources(panel.model.toJSON(), "code");
  offerNewer(panel, given);
  if (!localStorage["fmcwlab:told-download"]) {
    const text = "Your work is saved in this browser only. To keep this notebook or hand it in, press Download in the toolbar.";
    tell(panel, "keeping", text, { OK: () => (localStorage["fmcwlab:told-download"] = "yes") });
  }
  if (untouched()) await loaded; // and the reader may type meanwhile, or press Run all
  if (panel.isDisposed || known.state !== "loading") return;
  if (untouched()) return runAll(panel);
  const isBlank = !/\w/.test(sources(panel.model.toJSON(), "code"));
  const text = "This is your own copy, and it has not been run. Press Run all to run its code and bring its figures to life.";
  setState(panel, "waiting", !isBlank && text, { "Run all": () => runAll(panel), "Not now": null });
}

// Recordings

// A notebook that runs on the reader's own recordings can say so, with `needs_recordings = False`.
async function offerRecordings(panel) {
  const known = notebooks.get(panel.context);
  const code = sources(panel.model.toJSON(), "code");
  const names = JSON.stringify(course.recordings.filter((name) => code.includes(name)));
  if (names === "[]" || known.declined) return;
  const isNeeded = (await python(panel, `assert globals().get("needs_recordings", True)`)).status === "ok";
  const each = (call) => python(panel, `assert all(map(__import__("fmcwlab").datasets.${call}, ${names}))`);
  if (!isNeeded || (await each("find")).status === "ok") return tell(panel, "recordings");
  const decline = () => (known.declined = true);
  const offer = (text) => tell(panel, "recordings", text, { "Fetch the recordings": get, "Not now": decline });
  async function get() {
    tell(panel, "recordings", "Fetching the recordings from their authors' pages on GitHub.");
    const { status, evalue } = await each("fetch");
    if (status !== "ok") return offer(`${evalue} The notebook goes on with its simulated stand-in.`);
    await runAll(panel);
  }
  offer(`This notebook is using a simulated stand-in. The measured recordings, a few megabytes, are on
    their authors' pages on GitHub.`);
}

// Files

function offerNewer(panel, given) {
  const name = panel.context.path;
  const [key, version] = [`fmcwlab:${name}`, course.versions[name]];
  if (!version || !given) return;
  if (sources(given) === sources(panel.model.toJSON())) localStorage[key] = version;
  if ((localStorage[key] ??= version) === version) return;
  tell(panel, "newer", "The site has a newer version of this notebook. Yours stays as it is.", {
    "Open it beside mine": () => saveBeside(name, given).then(() => (localStorage[key] = version)),
    "Not now": null,
  });
}

// The reader's copy hides the site's. So a newer version goes beside it, under a free name.
async function saveBeside(name, content) {
  const { contents } = app.serviceManager;
  const exists = (each) => contents.get(each, { content: false }).then(Boolean, () => false);
  let free = name.replace(/\.ipynb$/, ".new.ipynb");
  for (let n = 2; await exists(free); n++) free = name.replace(/\.ipynb$/, `.new${n}.ipynb`);
  await contents.save(free, { type: "notebook", format: "json", content });
  await app.commands.execute("docmanager:open", { path: free });
}

// What is on the screen, to the last keystroke, and not what was last saved.
function download() {
  const { model, context } = app.shell.currentWidget;
  const file = new Blob([JSON.stringify(model.toJSON(), null, 1)], { type: "application/x-ipynb+json" });
  const [href, name] = [URL.createObjectURL(file), context.path.split("/").pop()];
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

const app = await until(() => window.jupyterapp);
const isNotebook = (panel) => Boolean(panel?.hasClass("jp-NotebookPanel"));
app.commands.addCommand("fmcwlab:run-all", {
  label: "Run all",
  caption: "Run every cell, from the top",
  execute: () => runAll(app.shell.currentWidget),
});
app.commands.commandExecuted.connect((commands, { id, result }) => {
  const panel = app.shell.currentWidget;
  if (/^notebook:(run-all-cells|restart-run-all)$/.test(id) && notebooks.has(panel?.context)) follow(panel, result);
});
app.commands.addCommand("fmcwlab:download", {
  label: "Download",
  caption: "Download this notebook, to keep it or hand it in",
  isVisible: () => isNotebook(app.shell.currentWidget),
  execute: download,
});
await app.restored;
navigator.storage?.persist?.();

function lookAtCurrent() {
  const panel = app.shell.currentWidget;
  app.commands.notifyCommandChanged("fmcwlab:download");
  if (isNotebook(panel) && !notebooks.has(panel.context)) welcome(panel);
  else showCurrent();
}

if (linked) await app.commands.execute("docmanager:open", { path: linked }).catch(() => {});
app.shell.currentChanged.connect(lookAtCurrent);
lookAtCurrent();
