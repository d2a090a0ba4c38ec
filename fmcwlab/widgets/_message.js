
// Shows HTML that Python has escaped. If asked to, it scrolls a new message into sight.
export default {
  render({ model, el }) {
    const show = () => (el.innerHTML = model.get("value"));
    el.style.cssText = "margin: 2px; color: var(--jp-widgets-color); font-size: var(--jp-widgets-font-size)";
    model.on("change:value", () => {
      if (show() && model.get("reveal")) el.scrollIntoView({ block: "nearest" });
    });
    show();
  },
};
