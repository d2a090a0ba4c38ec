import nbformat
import pytest

from browsing import use_the_playground
from chapters import ROOT

pytestmark = pytest.mark.shipping


def test_picture_and_controls_share_the_first_screen_and_take_keys(page, lab, tmp_path_factory):
    notebook = nbformat.read(ROOT / "notebooks" / "playground.ipynb", 4)
    # The playground must keep its keys by itself, with no explorer to bring the script.
    notebook.cells = [cell for cell in notebook.cells if "Explorer(" not in cell.source]
    nbformat.write(notebook, path := tmp_path_factory.mktemp("source") / "playground.ipynb")
    lab(path)
    image = page.locator("img.fmcwlab-playground")
    image.wait_for()
    page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(0)")
    page.wait_for_timeout(500)
    for part in image, *page.locator(".noUi-handle").all():
        box = part.bounding_box()
        assert box["y"] > 0 and box["y"] + box["height"] < page.viewport_size["height"]
    before = image.get_attribute("src")
    page.get_by_role("combobox").filter(has_text="A ghost").select_option(label="Long bursts")
    page.locator(f"img.fmcwlab-playground:not([src='{before}'])").wait_for()
    use_the_playground(page)
