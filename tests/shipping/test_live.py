"""The edition that runs in the browser. FMCWLAB_EVERY_NOTEBOOK=1 runs and times all of it."""

import hashlib
import http.server
import json
import os
import threading
import time

import nbformat
import pytest

from fmcwlab._commands.start import material

from browsing import (
    EVERY_CONTROL,
    LIVE,
    NOTEBOOK,
    SITE,
    live_explorer,
    move_every_control,
    needs_pyodide,
    run_in_browser,
    scroll_to_cell,
    use_the_keys,
    use_the_playground,
    wait_until,
    wait_until_run,
)
from chapters import ROOT

pytestmark = pytest.mark.shipping
LAB = "notebooks/labs/lab4-proximal-maps.ipynb"


def cells(page):
    return page.evaluate(f"{NOTEBOOK}.model.toJSON().cells")


def complaints(page):
    outputs = [output for cell in cells(page) for output in cell.get("outputs", [])]
    return [each for each in outputs if "traceback" in each or each.get("name") == "stderr"]


def printed(cells):
    return "".join("".join(o.get("text", "")) for c in cells for o in c.get("outputs", []))


def press(page, name, place=".jp-NotebookPanel-toolbar:visible"):
    page.locator(place).get_by_text(name, exact=True).click()


def answer_notice(page, name):
    press(page, name, ".fmcwlab-notices")


def wait_for_notebook(page, part):
    front = "jupyterapp.shell.currentWidget?.context?.path"
    page.wait_for_function(f"part => {front}?.includes(part)", arg=part)


def follow_link(page, target):
    """Click the first link that leads to a notebook whose path holds `target`."""
    page.evaluate(
        f"""target => {NOTEBOOK}.scrollToCell({NOTEBOOK}.widgets.find(
        cell => cell.model.sharedModel.source.includes(target)))""",
        target,
    )
    page.locator(f".jp-Notebook:visible a[href*='{target}']").first.click()
    wait_for_notebook(page, target)


def notebook_of(source):
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    cell = nbformat.v4.new_code_cell(source)
    return nbformat.writes(nbformat.v4.new_notebook(cells=[cell], metadata=metadata))


def open_own_notebook(page, site, source):
    """Store a notebook in the browser, as an upload would, and open it."""
    page.goto(f"{site}/live/lab/index.html")
    wait_until_run(page)
    page.evaluate(
        """async content => {
        const file = {type: 'notebook', format: 'json', content};
        await jupyterapp.serviceManager.contents.save('mine.ipynb', file);
        await jupyterapp.commands.execute('docmanager:open', {path: 'mine.ipynb'}) }""",
        json.loads(notebook_of(source)),
    )
    wait_until(page, "waiting")


def save_and_reload(page):
    page.wait_for_function(f"!{NOTEBOOK}.model.dirty")  # it saves itself
    # An output that arrives during a save may miss it, so let one more save start and finish.
    page.evaluate(f"{NOTEBOOK}.model.dirty = true")
    page.wait_for_function(f"!{NOTEBOOK}.model.dirty")
    page.reload()


def test_it_holds_the_same_notebooks_and_no_solved_lab():
    files = {
        file.relative_to(LIVE / "files").as_posix(): file for file in LIVE.glob("files/**/*.*")
    }
    assert files.keys() == material().keys()
    assert {LAB, "notebooks/sonar.ipynb"} <= files.keys()
    for name, file in files.items():
        assert file.read_bytes() == (ROOT / name).read_bytes()
    assert not any("BEGIN SOLUTION" in each.read_text("utf-8") for each in SITE.rglob("*.ipynb"))


def test_the_name_of_the_readers_storage_never_changes():
    settings = json.loads((LIVE / "jupyter-lite.json").read_text("utf-8"))["jupyter-config-data"]
    assert settings["contentsStorageName"] == "fmcwlab"


@needs_pyodide
def test_one_click_runs_chapter_one(page, site):
    fetched = set()
    page.context.on("request", lambda request: fetched.add(request.url))
    page.goto(f"{site}/book/01-missing-target.html")
    page.get_by_role("link", name="Run in your browser").first.click()
    announced = int(page.get_by_text("Loading Python").text_content().split("about ")[1].split()[0])
    wait_until_run(page)
    assert complaints(page) == []
    stored = json.loads((ROOT / "book" / "01-missing-target.ipynb").read_text("utf-8"))["cells"]
    assert printed(cells(page)) == printed(stored)
    move_every_control(live_explorer(page, "Explorer(", "input"))
    python = [url.removeprefix(site) for url in fetched if "/pyodide/" in url or ".whl" in url]
    size = sum((SITE / url.lstrip("/").split("?")[0]).stat().st_size for url in python)
    assert size / 1e6 == pytest.approx(announced, rel=0.1)
    assert page.problems == []


ANSWER = """
from fmcwlab.checks import check
def my_soft(z, threshold):  # my own work
    return np.maximum(np.abs(z) - threshold, 0) * np.exp(1j * np.angle(z))
check("4.1", my_soft)
"""


@needs_pyodide
def test_a_student_goes_from_chapter_to_chapter_to_lab_and_hands_it_in(page, site):
    run_in_browser(page, site, "book/08-burer-monteiro.ipynb")
    answer_notice(page, "OK")
    follow_link(page, "09-admm.ipynb")
    wait_until_run(page)
    move_every_control(live_explorer(page, "Explorer(", "input"))
    assert page.locator(".jp-Cell:has(.fmcwlab-explorer) .fmcwlab-hint:visible").count() == 0

    page.locator(".lm-DockPanel-tabBar").get_by_text("08-burer-monteiro.ipynb").click()
    wait_for_notebook(page, "08-burer-monteiro.ipynb")
    follow_link(page, LAB)
    wait_until_run(page)
    cell = {"cell_type": "code", "source": ANSWER}
    page.evaluate(f"cell => void {NOTEBOOK}.model.sharedModel.addCell(cell)", cell)
    press(page, "Run all")
    page.wait_for_function(f"{NOTEBOOK}.model.toJSON().cells.at(-1).execution_count")
    assert "2 of 2" in json.dumps(cells(page)[-1]["outputs"])

    page.evaluate(f"localStorage['fmcwlab:{LAB}'] = 'an earlier release'")
    save_and_reload(page)
    wait_until(page, "waiting")
    page.evaluate(f"{NOTEBOOK}.widgets.at(-1).model.sharedModel.source += '# not yet saved'")
    with page.expect_download() as arrival:
        press(page, "Download")
    assert arrival.value.suggested_filename == LAB.rpartition("/")[2]
    handed_in = nbformat.read(arrival.value.path(), 4)
    nbformat.validate(handed_in)
    assert handed_in.cells[-1].source == ANSWER + "# not yet saved"
    assert "2 of 2" in json.dumps(handed_in.cells[-1].outputs)
    grading = [each.metadata.get("nbgrader") for each in nbformat.read(ROOT / LAB, 4).cells]
    assert [each.metadata.get("nbgrader") for each in handed_in.cells[:-1]] == grading

    answer_notice(page, "Open it beside mine")
    wait_for_notebook(page, ".new.")
    assert "my own work" not in json.dumps(cells(page))
    assert "my own work" in json.dumps(
        page.evaluate(f"jupyterapp.serviceManager.contents.get('{LAB}', {{content: true}})")
    )
    assert page.problems == []


def assert_pictures_show(page):
    images = page.locator(".jp-RenderedImage img")
    images.first.wait_for()
    images.evaluate_all("all => Promise.all(all.map(image => image.decode()))")


def assert_still_and_says_so(page):
    page.locator(".fmcwlab-hint").wait_for()
    assert_pictures_show(page)
    assert page.get_by_text("Loading widget").count() == 0


@needs_pyodide
def test_a_renamed_or_restarted_notebook_says_what_to_press_and_its_controls_take_keys(page, site):
    open_own_notebook(page, site, EVERY_CONTROL)
    assert cells(page)[0]["execution_count"] is None  # a reader's code never runs unasked
    answer_notice(page, "Run all")
    wait_until_run(page)
    page.evaluate("jupyterapp.shell.currentWidget.context.rename('renamed.ipynb')")
    wait_for_notebook(page, "renamed")
    save_and_reload(page)
    wait_until(page, "waiting")
    assert_still_and_says_so(page)
    press(page, "Run all")
    wait_until_run(page)
    move_every_control(live_explorer(page, "Explorer(", "button"))
    use_the_keys(page)
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    scroll_to_cell(page, "Explorer(")
    assert_still_and_says_so(page)


@needs_pyodide
def test_a_forgotten_tab_does_not_overwrite_newer_work(page, site):
    open_own_notebook(page, site, "first = 1")
    newer = page.context.new_page()
    newer.goto(page.url)
    wait_until(newer, "waiting")
    newer.evaluate(f"{NOTEBOOK}.widgets[0].model.sharedModel.source = 'answer = 2'")
    newer.evaluate("jupyterapp.shell.currentWidget.context.save()")
    newer.close()
    page.evaluate(f"{NOTEBOOK}.widgets[0].model.sharedModel.source = 'stale = 3'")
    page.get_by_role("dialog").get_by_text("File Changed").wait_for()  # when it would save itself
    stored = page.evaluate("jupyterapp.serviceManager.contents.get('mine.ipynb', {content: true})")
    assert "answer = 2" in json.dumps(stored)


FIGURE = """
from fmcwlab import plots
plots.show(plots.figure(height=1)[0])
"""
AS_RELEASE_0_1_DID = 'display({"image/png": plots.png(plots.figure(height=1)[0])}, raw=True)'


@needs_pyodide
def test_still_figures_show_and_so_do_those_that_an_earlier_release_saved(page, site):
    open_own_notebook(page, site, FIGURE + AS_RELEASE_0_1_DID)
    press(page, "Run all")
    wait_until_run(page)
    new, old = (output["data"]["image/png"] for output in cells(page)[0]["outputs"])
    save_and_reload(page)
    wait_until(page, "waiting")
    assert_pictures_show(page)
    assert isinstance(new, str) and not isinstance(old, str)
    assert [output["data"]["image/png"] for output in cells(page)[0]["outputs"]] == [new, new]


def test_jupyterlab_says_what_to_press_in_a_reopened_notebook_and_its_controls_take_keys(
    page, lab, tmp_path_factory
):
    path = tmp_path_factory.mktemp("source") / "mine.ipynb"
    path.write_text(notebook_of(EVERY_CONTROL))
    lab(path)
    live_explorer(page, "Explorer(", "button")
    assert not page.locator(".fmcwlab-hint").is_visible()
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    page.get_by_role("group", name="Word").get_by_role("button", name="b").click()
    page.get_by_text("Waiting for Python").wait_for()
    page.reload()
    page.locator(".fmcwlab-hint").wait_for()
    page.get_by_text("Loading widget").first.wait_for(state="detached")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_role("menu").get_by_text("Run All Cells", exact=True).click()
    move_every_control(live_explorer(page, "Explorer(", "button"))
    use_the_keys(page)


class Recordings(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked += 1
        if self.server.status:
            self.send_response(self.server.status)
            self.send_header("Access-Control-Allow-Origin", "*")
            self.end_headers()
            self.wfile.write(self.server.content)

    def log_message(self, *args):
        pass


@pytest.fixture
def recordings():
    """A stand-in for GitHub, at another origin than the site's."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Recordings) as server:
        server.asked = 0
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


USES_A_RECORDING = """
from fmcwlab import datasets
datasets._HOST = "http://127.0.0.1:{port}"
datasets._FILES["20181202-193712.bin"]["sha256"] = "{checksum}"
print("measured" if datasets.find("20181202-193712.bin") else "stand-in")
"""


@needs_pyodide
def test_recordings_are_fetched_on_request_checked_and_kept(page, site, recordings):
    content = bytes(range(256)) * 4096
    checksum = hashlib.sha256(content).hexdigest()
    source = USES_A_RECORDING.format(port=recordings.server_port, checksum=checksum)
    open_own_notebook(page, site, source)
    press(page, "Run all")
    wait_until_run(page)
    assert complaints(page) == []
    assert printed(cells(page)) == "stand-in\n" and recordings.asked == 0

    for status, cause in (None, "connection failed"), (404, "404"), (200, "wrong checksum"):
        recordings.status, recordings.content = status, b"a login page"
        answer_notice(page, "Fetch the recordings")
        page.locator(".fmcwlab-notice", has_text=cause).wait_for()
    assert printed(cells(page)) == "stand-in\n"

    recordings.content = content
    answer_notice(page, "Fetch the recordings")
    page.locator(".jp-OutputArea", has_text="measured").wait_for()
    wait_until_run(page)
    asked = recordings.asked
    save_and_reload(page)
    wait_until(page, "waiting")
    press(page, "Run all")
    wait_until_run(page)
    assert printed(cells(page)) == "measured\n" and recordings.asked == asked
    assert page.get_by_text("Fetch the recordings").count() == 0

    def is_offered_with(line):
        """Run the notebook once more, with a recording that is missing again."""
        text = source.replace(checksum, "another") + line
        page.evaluate(f"text => {NOTEBOOK}.widgets[0].model.sharedModel.source = text", text)
        press(page, "Run all")
        wait_until_run(page)
        return page.get_by_text("Fetch the recordings").count() == 1

    assert not is_offered_with("needs_recordings = False")
    assert is_offered_with("del needs_recordings")
    answer_notice(page, "Not now")
    assert not is_offered_with("")


@needs_pyodide
@pytest.mark.skipif("FMCWLAB_EVERY_NOTEBOOK" not in os.environ, reason="takes a quarter of an hour")
@pytest.mark.parametrize("name", [name for name in material() if name.endswith(".ipynb")])
def test_every_notebook_runs(page, site, name):
    start = time.perf_counter()
    run_in_browser(page, site, name)
    print(f"{name}: {time.perf_counter() - start:.0f} s")
    assert complaints(page) == []
    assert all(
        c["execution_count"] for c in cells(page) if c["cell_type"] == "code" and c["source"]
    )
    if name == "notebooks/playground.ipynb":  # too slow here for every run of the tests
        scroll_to_cell(page, "Playground()")
        use_the_playground(page)
    assert page.problems == []
