"""Use an explorer as a reader would: on the site, in JupyterLab or in JupyterLite."""

from contextlib import contextmanager

import pytest

from chapters import ROOT

SITE = ROOT / "_build" / "html"
NOTEBOOK = "window.jupyterapp.shell.currentWidget.content"
LIVE = SITE / "live"
needs_pyodide = pytest.mark.skipif(
    not (LIVE / "pyodide").is_dir(),
    reason="the site was built without FMCWLAB_PYODIDE, and tests may not use the network",
)


def wait_until(page, state):
    """The notebook in front is "loading", "waiting" for a press, "running" or "ready"."""
    page.wait_for_selector(f"body[data-fmcwlab={state}]", state="attached", timeout=600_000)


def wait_until_run(page):
    wait_until(page, "ready")


def run_in_browser(page, site, name):
    page.goto(f"{site}/live/lab/index.html?path={name}")
    wait_until_run(page)


def picture(explorer):
    """The SVG on show, once the explorer has caught up."""
    return explorer.evaluate(
        """async box => {
            while (box.ariaBusy === 'true' || !box.querySelector('img').src)
                await new Promise(done => setTimeout(done, 10));
            const error = box.querySelector('.fmcwlab-message').textContent;
            if (error) throw new Error(error);
            return (await fetch(box.querySelector('img').src)).text() }"""
    )


def scroll_to_cell(page, text):
    """Jupyter shows only the cells near the window."""
    page.evaluate(
        f"""text => {NOTEBOOK}.scrollToCell({NOTEBOOK}.widgets.find(
        cell => cell.model.type == 'code' && cell.model.sharedModel.source.includes(text)))""",
        text,
    )


def live_explorer(page, text, selector):
    """The explorer of the first cell that holds `text`, which has the part `selector`."""
    scroll_to_cell(page, text)
    explorer = page.locator(f".fmcwlab-explorer:has({selector}):visible").first
    explorer.scroll_into_view_if_needed()
    return explorer


def move_every_control(explorer):
    first = picture(explorer)
    for control in explorer.locator("input, select").all():
        control.press("Home")
        one_end = picture(explorer)
        control.press("End")
        assert picture(explorer) != one_end, control.get_attribute("aria-label")
        explorer.get_by_role("button", name="Reset").click()
        assert picture(explorer) == first
    for group in explorer.get_by_role("group").all():
        buttons, seen = group.get_by_role("button").all(), set()
        for button in buttons:
            button.click()
            assert button.get_attribute("aria-pressed") == "true"
            seen.add(picture(explorer))
        assert len(seen) > 1, group.get_attribute("aria-label")
        explorer.get_by_role("button", name="Reset").click()
        assert picture(explorer) == first


EVERY_CONTROL = """
import ipywidgets
from fmcwlab import plots
from fmcwlab.explorer import Control, Drag, Explorer

fig, ax = plots.figure(height=1.5)
ax.set(xlim=(0, 8), ylim=(0, 1))
controls = {
    "k": Control("Number", range(9), 4, play=True),
    "letter": Control("Letter", "abcd"),
    "word": Control("Word", ["a", "b"]),
}
display(ipywidgets.IntSlider(50, description="Own"))  # as a reader might add
Explorer(fig, lambda ax, **v: ax.set_title("{k}{letter}{word}".format(**v)), controls,
         drag=Drag(ax, "k"))
"""


# In Jupyter's hands these would cut, delete, add, select and merge cells, and stop Python.
CELL_KEYS = "x d d a m i i Shift+M Shift+J Control+Backspace Control+Shift+M"


def press_keys(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


@contextmanager
def no_key_reaches_jupyter(page):
    page.evaluate("window.ran = []")
    page.evaluate("jupyterapp.commands.commandExecuted.connect((_, { id }) => ran.push(id))")
    yield
    page.keyboard.press("ControlOrMeta+s")  # this one is still Jupyter's
    page.wait_for_function("ran.includes('docmanager:save')")
    assert set(page.evaluate("ran")) == {"docmanager:save"}


def click_at(locator, across, down=0.5):
    """Click at these shares of an element's width and height."""
    box = locator.bounding_box()
    locator.click(position={"x": across * box["width"], "y": down * box["height"]}, force=True)


def value_of(handle):
    return float(handle.get_attribute("aria-valuenow"))


def use_a_slider(page, slider):
    """After a click on the label or the track of one of ipywidgets' sliders, keys move it."""
    handle = slider.locator(".noUi-handle").last
    slider.scroll_into_view_if_needed()
    for part, across in (".noUi-base", 0.7), ("label", 0.9):
        click_at(slider.locator(part), across)
        slider.locator(".noUi-state-tap").wait_for(state="detached")  # it glides, and is deaf
        before = value_of(handle)
        press_keys(page, f"{CELL_KEYS} ArrowLeft")
        assert value_of(handle) < before
        page.keyboard.press("Shift+ArrowUp")
        assert value_of(handle) == before


def use_the_keys(page):
    """In a notebook that has run `EVERY_CONTROL`, keys go to what was pressed, and nowhere else."""
    explorer = live_explorer(page, "Explorer(", "input")
    picture(explorer)
    cell = page.locator(".jp-Cell:has(.fmcwlab-explorer)")
    cell.locator(".cm-line").last.click()  # the reader was typing
    with no_key_reaches_jupyter(page):
        for part, across, keys, title in (
            ("span >> text=Number", 0.5, "ArrowLeft ArrowLeft Shift+ArrowUp", "3aa"),
            ("input", 0.5, "ArrowLeft ArrowLeft ArrowUp ArrowDown ArrowRight", "3aa"),
            ("output", 0.5, f"{CELL_KEYS} ArrowLeft", "2aa"),
            (".fmcwlab-ring", 0.5, "ArrowRight ArrowUp ArrowUp ArrowLeft", "4aa"),
            (".fmcwlab-area", 7 / 8, f"{CELL_KEYS} ArrowLeft ArrowLeft", "5aa"),
            (".fmcwlab-stage img", 0.01, f"{CELL_KEYS} Shift+ArrowUp", "6aa"),
            ("select", 0.5, "Escape ArrowDown ArrowDown ArrowUp", "6ba"),
            ("span >> text=Letter", 0.5, "d", "6da"),
            (".fmcwlab-choice button >> nth=0", 0.5, f"{CELL_KEYS} ArrowLeft Tab Enter", "6db"),
            (".fmcwlab-reset", 0.5, f"{CELL_KEYS} ArrowLeft Shift+ArrowUp", "4aa"),
            (".fmcwlab-controls", 0.003, f"{CELL_KEYS} ArrowLeft", "3aa"),
        ):
            explorer.scroll_into_view_if_needed()
            click_at(explorer.locator(part), across)
            press_keys(page, keys)
            assert f">{title}<" in picture(explorer), part
        explorer.locator("span", has_text="Number").tap()
        press_keys(page, f"{CELL_KEYS} ArrowLeft")
        assert ">2aa<" in picture(explorer)
        use_a_slider(page, cell.locator(".widget-slider"))

    # A keyboard can still get on: Tab leaves, Escape goes to the cell, and Shift+Enter runs it.
    explorer.locator(".fmcwlab-reset").click()
    page.keyboard.press("Tab")
    assert explorer.locator(":focus").count() == 0
    explorer.locator("input").click()
    press_keys(page, "Escape Enter")
    cell.locator(".cm-content:focus").wait_for()
    count = f"{NOTEBOOK}.widgets[0].model.executionCount"
    before = page.evaluate(count)
    explorer.locator("input").click()
    page.keyboard.press("Shift+Enter")
    page.wait_for_function(f"{count} > {before}")


def use_the_playground(page):
    """Keys stay in a playground that is on show, and Enter applies what was typed."""
    image = page.locator("img.fmcwlab-playground")
    playground = page.locator(".jp-OutputArea-output", has=image)

    def enter(box, text):
        before = image.get_attribute("src")
        box.click()
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.type(f"{text}\n")
        page.locator(f"img.fmcwlab-playground:not([src='{before}'])").wait_for()

    with no_key_reaches_jupyter(page):
        playground.get_by_label("Samples").select_option("520")  # which is quicker
        for part in image, playground.get_by_text("Start from"), playground.locator("b").first:
            part.click()
            press_keys(page, f"{CELL_KEYS} ArrowLeft ArrowLeft Shift+ArrowUp")
        enter(playground.get_by_label("Noise seed"), 7)
        snr = playground.locator(".widget-slider", has_text="SNR")
        use_a_slider(page, snr)
        enter(snr.locator(".widget-readout"), 25)
        playground.get_by_text("Methods", exact=True).click()
        press_keys(page, CELL_KEYS)
        playground.get_by_role("button", name="B", exact=True).click()
        press_keys(page, CELL_KEYS)
        enter(playground.get_by_label("Length of the fade"), 3)
        playground.get_by_text("Python", exact=True).click()
        code = playground.locator("pre", has_text="'zeroing', taper=3)")
        code.click()
        press_keys(page, CELL_KEYS)
        assert "snr=25.0, seed=7" in page.evaluate("getSelection().toString()")


def pictures_while_dragging(page, explorer):
    """What the reader sees before letting go of the ring."""
    explorer.locator(".fmcwlab-ring").hover()
    area, seen = explorer.locator(".fmcwlab-area").bounding_box(), {picture(explorer)}
    page.mouse.down()
    for x, y in (0.05, 0.5), (0.3, 0.2), (0.6, 0.8), (0.95, 0.4):
        page.mouse.move(area["x"] + x * area["width"], area["y"] + y * area["height"], steps=3)
        seen.add(picture(explorer))
    page.mouse.up()
    return seen


def play_and_pause(page, explorer):
    explorer.locator(".fmcwlab-control:has(.fmcwlab-play) input").first.press("Home")
    explorer.get_by_role("button", name="Play").first.click()
    seen = set()
    for _ in range(600):
        seen.add(picture(explorer))
        if len(seen) > 2:
            break
        page.wait_for_timeout(20)
    assert len(seen) > 2
    explorer.get_by_role("button", name="Reset").click()
    stopped = picture(explorer)
    page.wait_for_timeout(300)
    assert picture(explorer) == stopped
    assert explorer.get_by_role("button", name="Pause").count() == 0
