
// Jupyter gives a key to whatever has the focus. It would take an arrow to fold a heading, and a
// letter to add or cut a cell. So a press in an explorer or a widget must leave the focus inside it.
function keepKeysInWidgets() {
  const WIDGET = ":is(.fmcwlab-explorer, .jupyter-widgets)";
  const HEADER = ".jupyter-widget-Collapse-header";
  const CONTROL = "input, select, textarea, button, [contenteditable], [tabindex]";
  const MARK = "data-lm-suppress-shortcuts"; // Jupyter looks for it from the focus outwards
  let marked;

  // The outermost widget round an element. It can take the focus, and so can its folds' headers.
  function widgetOf(element) {
    const widget = element.closest?.(`${WIDGET}:not(${WIDGET} *)`);
    if (widget && !widget.matches(CONTROL)) widget.tabIndex = -1;
    widget?.querySelectorAll(HEADER).forEach((header) => (header.tabIndex = 0));
    return widget;
  }

  // A label, a track or a picture stands for its control, and anything else for the whole widget.
  function meant({ target, clientX }, widget) {
    const pressed = target.closest(CONTROL);
    if (pressed !== widget) return pressed;
    const handles = [...(target.closest(".widget-slider")?.querySelectorAll(".noUi-handle") ?? [])];
    const distance = (handle) => Math.abs(handle.getBoundingClientRect().x - clientX);
    const nearest = handles.sort((a, b) => distance(a) - distance(b))[0];
    return nearest ?? target.closest(".fmcwlab-control, .fmcwlab-explorer")?.querySelector(CONTROL) ?? widget;
  }

  function onPress(event) {
    const widget = widgetOf(event.target);
    if (!widget) return;
    const control = meant(event, widget);
    control.focus({ preventScroll: true, focusVisible: false });
    if (event.type === "mousedown" && !control.contains(event.target)) event.preventDefault(); // it would move on
  }

  // Jupyter keeps only the keys that run the cell or save the notebook. Escape gives back the rest.
  function onKey(event) {
    const { target, key, shiftKey, altKey, ctrlKey, metaKey } = event;
    marked?.removeAttribute(MARK);
    if (!widgetOf(target)) return;
    const runs = key === "Enter" && (shiftKey || altKey || ctrlKey || metaKey);
    const saves = key === "s" && (ctrlKey || metaKey);
    if (runs || saves) event.stopPropagation = () => {}; // or ipywidgets' text boxes would keep these too
    else (marked = target).setAttribute(MARK, "");
    if (key === "Escape") target.closest(".jp-Cell")?.focus({ preventScroll: true });
    if (target.matches(HEADER) && (key === " " || key === "Enter") && !runs) {
      event.preventDefault();
      target.click();
    }
  }

  // A finger that comes down may only be scrolling, so it counts when it lifts.
  addEventListener("pointerdown", (event) => event.pointerType === "mouse" && onPress(event), true);
  addEventListener("pointerup", (event) => event.pointerType !== "mouse" && onPress(event), true);
  addEventListener("mousedown", onPress, true);
  addEventListener("keydown", onKey, true);
  // Jupyter cancels Enter's effect on a text box in a cell, unless it never hears of it.
  const isTextBox = (element) => element.matches?.(`${WIDGET} :is(input, textarea)`);
  addEventListener("beforeinput", (event) => isTextBox(event.target) && event.stopPropagation(), true);
}

if (!window.fmcwlabKeepsKeys) keepKeysInWidgets(); // every widget brings this script
window.fmcwlabKeepsKeys = true;
