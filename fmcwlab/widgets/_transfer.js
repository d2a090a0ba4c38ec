// Carries files between the reader's disk and Python. Each piece waits for Python's answer.
const PATIENCE = 10000; // milliseconds before we say that Python is not answering
const SHOWN = Symbol("a failure that Python has shown already");

function controls(model, el, label, work) {
  const button = document.createElement("button");
  button.className = "jupyter-widgets jupyter-button widget-button";
  button.textContent = label;
  const status = document.createElement("span");
  status.setAttribute("role", "status");
  status.style.cssText = "margin: 0 8px; color: var(--jp-widgets-color)";
  el.style.cssText = "display: flex; align-items: center; flex-wrap: wrap";
  el.append(button, status);

  const ask = (question, buffers = []) =>
    new Promise((resolve, reject) => {
      const id = Math.random();
      const timer = setTimeout(() => {
        status.textContent = "Waiting for Python. If it has stopped, run this cell again.";
      }, PATIENCE);
      const listen = (answer, pieces) => {
        if (answer.id !== id) return;
        clearTimeout(timer);
        model.off("msg:custom", listen);
        if (answer.error) reject(SHOWN);
        else resolve({ ...answer, pieces });
      };
      model.on("msg:custom", listen);
      model.send({ ...question, id }, undefined, buffers);
    });
  const run = async (...items) => {
    if (button.ariaDisabled) return;
    button.ariaDisabled = true; // a button that is really disabled would lose the focus
    try {
      await work(ask, (text) => (status.textContent = text), ...items);
    } catch (error) {
      if (error !== SHOWN) model.send({ step: "failed", cause: error.message });
    }
    status.textContent = "";
    button.ariaDisabled = null;
  };
  return { button, run };
}

async function upload(ask, say, files) {
  const { piece } = await ask({ step: "begin", files: files.map((file) => [file.name, file.size]) });
  for (const [index, file] of files.entries()) {
    for (let start = 0; start < file.size; start += piece) {
      say(`${file.name}: ${Math.floor((100 * start) / file.size)}%`);
      await ask({ step: "piece", index }, [await file.slice(start, start + piece).arrayBuffer()]);
    }
  }
  await ask({ step: "end" });
}

async function download(ask, say) {
  const { name, size, piece } = await ask({ step: "begin" });
  const parts = [];
  for (let start = 0; start < size; start += piece) {
    say(`${name}: ${Math.floor((100 * start) / size)}%`);
    parts.push((await ask({ step: "piece", start })).pieces[0]);
  }
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function render({ model, el }) {
  const way = model.get("way");
  el.classList.add(`fmcwlab-${way}`);
  if (way === "download") {
    const { button, run } = controls(model, el, "Download result", download);
    button.onclick = () => run();
    return;
  }
  const { button, run } = controls(model, el, "Open from disk…", upload);
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  input.style.display = "none";
  el.append(input);
  button.onclick = () => button.ariaDisabled || input.click();
  input.onchange = async () => {
    if (input.files.length) await run([...input.files]);
    input.value = ""; // so that the same file can be chosen again
  };
}

export default { render };
