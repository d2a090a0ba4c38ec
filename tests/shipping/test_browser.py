"""The built site and JupyterLab in a real browser, with every outside request blocked."""

import json
import re
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
import yaml

from browsing import (
    SITE,
    live_explorer,
    move_every_control,
    picture,
    pictures_while_dragging,
    play_and_pause,
)
from chapters import CHAPTERS, ROOT

pytestmark = pytest.mark.shipping
CONTENTS = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
ENTRIES = [each for part in CONTENTS["parts"] for each in part["chapters"]]
PAGES = [
    CONTENTS["root"],
    *(each["file"] for entry in ENTRIES for each in [entry, *entry.get("sections", [])]),
    "source/fmcwlab/hankel",
]
EXPLORED = ["book/index", *(f"book/{path.stem}" for path in CHAPTERS), "notebooks/playground"]
# The text after each formula whose punctuation has wrapped to the next line.
STRANDED = """[...document.querySelectorAll('article span.math')].flatMap(maths => {
    const [text, sign] = [maths.nextSibling, new Range()];
    if (!/^\\S/.test(text?.data ?? '')) return [];
    sign.setStart(text, 0), sign.setEnd(text, 1);
    const [a, b] = [maths, sign].map(each => each.getBoundingClientRect());
    return b.left < a.right - 2 ? [maths.parentElement.textContent] : [] })"""


def local_file(url):
    return SITE.parent / unquote(urlsplit(url).path).lstrip("/")


@pytest.mark.parametrize("name", PAGES)
def test_built_page_is_sound(page, site, name):
    page.set_viewport_size({"width": 375, "height": 800})
    page.goto(f"{site}/{name}.html")
    page.evaluate("window.MathJax?.startup?.promise")
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    assert page.locator("article .math:not(:has(mjx-container))").count() == 0
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    prose = page.evaluate(
        """() => { const copy = document.querySelector('article').cloneNode(true);
        const notProse = 'pre, code, .math, .sig, .field-list strong';
        copy.querySelectorAll(notProse).forEach(each => each.remove());
        return copy.textContent }"""
    )
    assert not [mark for mark in ("$", "\\", "```", "**") if mark in prose]
    assert page.evaluate("document.documentElement.scrollWidth") <= 375

    # An equation that is still too wide must open at its left end.
    cut_off = """all => all.filter(each => [...each.querySelectorAll('mjx-math')].some(
        maths => maths.getBoundingClientRect().left < each.getBoundingClientRect().left - 1
    )).length"""
    assert page.eval_on_selector_all("article div.math", cut_off) == 0

    assert page.evaluate(STRANDED) == []

    for figure in page.locator("[data-figure]").all():
        assert picture(figure).startswith("<svg")
    descriptions = page.eval_on_selector_all("article img", "all => all.map(i => i.alt)")
    assert all(len(alt) > 20 and not alt.endswith(".png") for alt in descriptions)
    fetched = page.evaluate("performance.getEntriesByType('resource').map(each => each.name)")
    own = [url for url in fetched if url.startswith(site) and "/_static/" not in url]
    assert sum(local_file(url).stat().st_size for url in [page.url, *own]) < 2e6

    for link in set(page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)")):
        if link.startswith(site):
            assert local_file(link).exists(), link
            if anchor := unquote(urlsplit(link).fragment):
                assert f'id="{anchor}"' in local_file(link).read_text("utf-8"), link

    page.set_viewport_size({"width": 1440, "height": 900})
    too_wide = "all => all.filter(each => each.scrollWidth > each.clientWidth + 1).length"
    assert page.eval_on_selector_all("article div.math, .cell_output .highlight", too_wide) == 0
    assert page.problems == []


def test_the_site_is_small():
    assert sum(file.stat().st_size for file in SITE.rglob("*")) < 200e6


@pytest.mark.parametrize("name", EXPLORED)
def test_every_control_works_in_the_built_site(page, site, name):
    page.goto(f"{site}/{name}.html")
    page.evaluate("window.MathJax?.startup?.promise")
    page.evaluate("document.querySelectorAll('.fmcwlab-fold').forEach(d => d.open = true)")
    explorers = page.locator(".fmcwlab-explorer").all()
    assert explorers
    for explorer in explorers:
        move_every_control(explorer)
        if explorer.locator(".fmcwlab-play").count():
            play_and_pause(page, explorer)
        if explorer.locator(".fmcwlab-ring").count():
            assert len(pictures_while_dragging(page, explorer)) > 2
    assert page.problems == []


def test_a_finger_loses_the_pedestrian_and_the_repair_finds_them(page, site):
    page.set_viewport_size({"width": 375, "height": 800})
    page.emulate_media(color_scheme="dark")
    page.goto(f"{site}/book/index.html")
    explorer = page.locator(".fmcwlab-explorer")
    assert "Pedestrian missing" in picture(explorer)
    assert '"#000000"' not in picture(explorer)  # nothing is black on the dark page
    narrow = json.loads(explorer.get_attribute("data-figure"))["layouts"]["narrow"]["size"]
    assert explorer.locator("img").evaluate("i => i.naturalHeight") > narrow[0] * 0.9

    touch = page.context.new_cdp_session(page)
    for kind, part in ("touchStart", ".fmcwlab-ring"), ("touchMove", ".fmcwlab-area"):
        box = explorer.locator(part).bounding_box()
        middle = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [middle]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_function("document.querySelector('.fmcwlab-explorer output').value == '20'")
    assert "Pedestrian missing" in picture(explorer)
    explorer.get_by_role("group", name="Repair").get_by_role("button", name="on").click()
    assert "Pedestrian detected" in picture(explorer)
    explorer.locator(".fmcwlab-ring").press("ArrowRight")
    assert explorer.locator("output").first.text_content() == "21"


@pytest.mark.parametrize("mishap", ["no answer", "a login page"])
def test_the_same_press_tries_a_failed_picture_again(page, site, mishap):
    page.goto(f"{site}/book/index.html")
    explorer = page.locator(".fmcwlab-explorer")
    assert "Pedestrian missing" in picture(explorer)
    page.route(
        "**/_figures/**",
        lambda route: route.abort() if mishap == "no answer" else route.fulfill(body="<p>Log in"),
    )
    repair = explorer.get_by_role("group", name="Repair").get_by_role("button", name="on")
    repair.click()
    explorer.get_by_text("could not be loaded").wait_for()
    page.unroute("**/_figures/**")
    repair.click()
    assert "Pedestrian detected" in picture(explorer)


def test_no_search_can_show_a_folded_answer(page, site):
    from bs4 import BeautifulSoup  # which comes with the book's theme

    page.goto(f"{site}/search.html")
    searched = page.evaluate("searchedPages.flatMap(each => each.sections.map(s => s.text))")
    searched = " ".join(searched)
    folds, leaks = 0, []
    for path in SITE.glob("[bn]*/**/*.html"):
        html = path.read_text("utf-8").partition("<article")[2].partition("</article>")[0]
        if "<details>" not in html:
            continue
        article = BeautifulSoup(re.sub(r"(?s)<pre>.*?</pre>", "", html), "html.parser")  # no code
        answers = [each.extract() for each in article.select("details:not([class])")]
        unfolded = " ".join(article.text.split())
        folds += len(answers)
        for text in (text for answer in answers for text in answer.stripped_strings):
            text = " ".join(text.split())
            if len(text) > 50 and text in searched and text not in unfolded:
                leaks.append(text)
    assert folds > 50 and "Exercise 7.1" in searched
    assert leaks == []


def test_explorers_work_from_a_disk(page):
    page.context.unroute_all()
    page.goto((SITE / "book" / "index.html").as_uri())
    move_every_control(page.locator(".fmcwlab-explorer"))


SLOW_EXPLORER = """
import time
from fmcwlab import plots
from fmcwlab.explorer import Control, Explorer

drawn = []
def draw(ax, k):
    time.sleep(0.25)
    drawn.append(k)
    ax.set_title(f"k is {k}; drawn {len(drawn)}; {1 // (k - 1)}")

Explorer(plots.figure()[0], draw, {"k": Control("<b>slow</b>", range(200), 2)})
"""


def test_explorers_follow_the_hand_in_jupyterlab(page, lab, tmp_path_factory):
    notebook = nbformat.read(ROOT / "book" / "09-admm.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell(SLOW_EXPLORER))
    nbformat.write(notebook, path := tmp_path_factory.mktemp("source") / "admm.ipynb")
    lab(path)
    slow = live_explorer(page, "time.sleep", "input[aria-label='<b>slow</b>']")
    assert slow.locator("b").count() == 0
    for _ in range(40):
        slow.locator("input").press("ArrowRight")
    assert "k is 42; drawn" in picture(slow)
    assert "drawn 41" not in picture(slow)  # it skipped ahead
    slow.locator("input").fill("1")
    slow.get_by_text("ZeroDivisionError").wait_for()

    dragged = live_explorer(page, "Drag(", ".fmcwlab-ring")
    assert len(pictures_while_dragging(page, dragged)) > 2
    play_and_pause(page, live_explorer(page, "play=True", ".fmcwlab-play"))
