"""The own-data notebook in JupyterLab and JupyterLite, with a file too large for one message."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fmcwlab import mitigate, scenarios

from browsing import (
    CELL_KEYS,
    needs_pyodide,
    no_key_reaches_jupyter,
    press_keys,
    run_in_browser,
    scroll_to_cell,
    use_a_slider,
)
from chapters import ROOT

pytestmark = pytest.mark.shipping


@pytest.fixture(params=["JupyterLab", pytest.param("JupyterLite", marks=needs_pyodide)])
def notebook(request, page):
    name = "notebooks/your-own-data.ipynb"
    if request.param == "JupyterLab":
        request.getfixturevalue("lab")(ROOT / name)
    else:
        run_in_browser(page, request.getfixturevalue("site"), name)


def wait_in_sight(message):
    """Wait until a message is on the screen, with no scrolling by the test."""
    share = """each => new Promise(done => new IntersectionObserver(
        ([{intersectionRatio}]) => done(intersectionRatio)).observe(each))"""
    assert message.evaluate(share) > 0.95


def use_the_options(page, output):
    """With 300 sweeps on show, keys stay in the workbench, and Enter applies an option."""
    with no_key_reaches_jupyter(page):
        use_a_slider(page, output.locator(".widget-slider", has_text="Sweep"))
        for part in "img", "pre >> nth=0", "text=Reading options":
            output.locator(part).click()
            press_keys(page, f"{CELL_KEYS} ArrowLeft ArrowLeft Shift+ArrowUp")
        chirps = output.get_by_label("chirps")
        for state in "hidden", "visible":
            page.keyboard.press("Enter")  # on the heading of the options
            chirps.wait_for(state=state)
        output.get_by_text("chirps", exact=True).click()
        page.keyboard.type("0:x\n")
        wait_in_sight(output.get_by_text("chirps cannot be '0:x'"))
        press_keys(page, "Backspace 7 Enter")
        output.get_by_text(": 7 x 1024").wait_for()
        output.get_by_label("File").fill("absent.npy")
        page.keyboard.press("Enter")
        wait_in_sight(output.get_by_text("no file"))


def test_a_large_file_goes_in_and_its_result_comes_back(page, notebook, tmp_path_factory):
    disk = tmp_path_factory.mktemp("disk")
    y = scenarios.point_targets(seed=1).measured
    long = np.random.default_rng(0).normal(size=(300, 1024))
    np.savez(disk / "large.npz", sweep=y, long=long, ballast=np.zeros(2 * 10**6))
    assert (disk / "large.npz").stat().st_size > 16e6
    (disk / "notes.json").write_text('{"place": "roof"}')

    page.set_viewport_size({"width": 1280, "height": 640})
    scroll_to_cell(page, "Workbench(")
    output = page.locator(".jp-OutputArea:has(.fmcwlab-upload)")
    clean = output.get_by_role("button", name="Clean")
    download = output.get_by_role("button", name="Download result")
    with page.expect_file_chooser() as chooser:
        output.get_by_role("button", name="Open from disk").click()
    chooser.value.set_files(disk / "large.npz")
    output.get_by_label("Variable", exact=True).select_option(label="sweep (4160)")
    output.get_by_text("Read variable 'sweep'").wait_for()
    output.locator("img").wait_for()
    download.click()
    wait_in_sight(output.get_by_text("Press Clean first"))
    clean.click()
    output.get_by_text(re.compile(r"method +auto\s+chosen because")).wait_for()
    assert output.get_by_text("Press Clean first").count() == 0
    with page.expect_download() as arrival:
        download.click()
    assert arrival.value.suggested_filename == "large-cleaned.npy"
    assert_allclose(np.load(arrival.value.path()), mitigate(y).cleaned, atol=1e-6)

    # A result of more than one piece, from a method that is quick on so many sweeps.
    output.get_by_label("Variable", exact=True).select_option(label="long (300 x 1024)")
    output.get_by_text("Read variable 'long'").wait_for()
    output.get_by_label("Method").select_option(label="zeroing")
    clean.click()
    output.get_by_text(re.compile("Took interference|Found no interference")).wait_for()
    with page.expect_download() as arrival:
        download.click()
    assert_allclose(np.load(arrival.value.path()), mitigate(long, "zeroing").cleaned)
    use_the_options(page, output)

    output.locator("input[type=file]").set_input_files(disk / "notes.json")
    wait_in_sight(output.get_by_text("It is JSON"))
    download.click()
    wait_in_sight(output.get_by_text("Read a file first"))
    assert page.problems == []
