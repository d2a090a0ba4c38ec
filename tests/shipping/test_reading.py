"""What the site adds for a reader: openings, previews, folds, search, slides and a face."""

import base64
import cmath
import gzip
import json
import math
import re
from urllib.parse import quote

import pytest

from browsing import SITE, picture
from chapters import CHAPTERS, cells_of, prose_of

pytestmark = pytest.mark.shipping
PREVIEW = ".fmcwlab-preview:popover-open"
CORE = [path for path in CHAPTERS if "**Core route.**" in prose_of(cells_of(path))]
PHONE, LAPTOP = {"width": 390, "height": 844}, {"width": 1280, "height": 720}
# Whatever hides part of some code, printed output or table beyond its side.
CUT = """async () => {
    for (const frame of [1, 2, 3]) await new Promise(requestAnimationFrame);
    return [...document.querySelectorAll('article :is(pre, pre > *, :has(pre, table), table)')]
        .filter(each => each.clientWidth && each.scrollWidth > each.clientWidth + 1)
        .filter(each => getComputedStyle(each).overflowX != 'visible')
        .map(each => ({text: each.textContent, printed: !!each.closest('.cell_output pre'),
            isTable: !!each.querySelector('table'),
            saysSo: getComputedStyle(each, '::before').content.includes('Scroll')})) }"""
WRAPPED_CODE = """[...document.querySelectorAll('.cell_input pre')].filter(code => {
    const lines = code.textContent.trimEnd().split('\\n');
    const room = (lines.length + 0.5) * parseFloat(getComputedStyle(code).lineHeight);
    const text = new Range();
    text.selectNodeContents(code);
    return lines.every(line => line.length <= 100) && text.getBoundingClientRect().height > room
    }).map(code => code.textContent)"""


def visit(page, site, name):
    page.goto(f"{site}/{name}")
    page.evaluate("Promise.all([window.MathJax?.startup?.promise, document.fonts.ready])")


def on_screen(page, locator):
    box, screen = locator.bounding_box(), page.viewport_size
    return all(
        -1 <= box[start] <= box[start] + box[size] <= screen[size] + 1
        for start, size in (("x", "width"), ("y", "height"))
    )


def first_reference(page, site, pattern):
    """Open the first page of the book whose main line has a reference like this."""
    for path in sorted((SITE / "book").glob("*.html")):
        html = path.read_text("utf-8").partition('class="fmcwlab-exercise')[0]
        if match := re.search(rf'"fmcwlab-ref"><a [^>]*href="({pattern})"', html):
            visit(page, site, f"book/{path.name}")
            return page.locator(f".fmcwlab-ref a[href='{match[1]}']").first
    pytest.fail(f"No reference is like {pattern}")


def test_chapters_open_on_an_explorer_and_its_controls(page, site):
    late = []
    for path in CHAPTERS:
        visit(page, site, f"book/{path.stem}.html")
        explorer = page.locator(".fmcwlab-explorer").first
        picture(explorer)
        if not on_screen(page, explorer):
            late.append(path.stem)
    assert len(CHAPTERS) - len(late) >= 15, late


def test_hovering_shows_an_equation_from_another_chapter(page, site):
    link = first_reference(page, site, r"[\w-]+\.html#equation-[\w-]+")
    link.hover()
    preview = page.locator(PREVIEW)
    preview.locator("mjx-container:visible").wait_for()
    assert link.text_content() in preview.text_content() and "\\" not in preview.text_content()
    assert on_screen(page, preview)
    page.mouse.move(0, 0)
    preview.wait_for(state="detached")
    assert page.problems == []


def test_focusing_shows_a_figure_and_escape_hides_it(page, site):
    link = first_reference(page, site, r"[\w-]+\.html#(?:figure|explorer)-[\w-]+")
    link.focus()
    assert picture(page.locator(f"{PREVIEW} [data-figure]")).startswith("<svg")
    page.keyboard.press("Escape")
    assert page.locator(PREVIEW).count() == 0
    assert page.problems == []


def test_a_tap_shows_the_item_and_a_second_goes_there(page, site):
    page.set_viewport_size({"width": 375, "height": 800})
    link = first_reference(page, site, r"#equation-[\w-]+")
    link.tap()
    assert on_screen(page, page.locator(PREVIEW)) and "#" not in page.url
    link.tap()
    page.wait_for_url(re.compile("#equation-"))


def test_a_short_equation_has_one_line_on_a_wide_screen(page, site):
    visit(page, site, "book/02-dechirping.html")
    assert page.locator("#equation-2-1").bounding_box()["height"] < 60


def test_deeper_sections_open_for_a_link_a_search_and_the_printer(page, site):
    visit(page, site, "book/09-admm.html")
    section = page.locator(".fmcwlab-deeper").first
    text = section.locator(".fmcwlab-fold > p").first
    assert section.locator("h2").is_visible() and not text.is_visible()
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert text.is_visible()
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert not text.is_visible()

    inner = page.locator(".fmcwlab-fold .fmcwlab-equation[id]").first
    page.goto(f"{page.url}#{inner.get_attribute('id')}")
    inner.wait_for()

    title = section.locator("h2").text_content().rstrip("#")
    anchor = section.get_attribute("id")
    visit(page, site, f"search.html?q={quote(title)}")
    page.locator(f"article a[href='book/09-admm.html#{anchor}']").first.click()
    text.wait_for()


def test_the_sidebar_marks_the_core_route(page, site):
    visit(page, site, "book/09-admm.html")
    numbers = page.locator(".bd-links a:has(.fmcwlab-core) .fmcwlab-number").all_text_contents()
    assert numbers == ["2.", "4.", "6.", "7.", "8.", "9.", "10."]


def test_the_sidebar_shows_the_current_page(page, site):
    in_sight = """() => { const link = document.querySelector('.bd-links a.current');
        const {x, y, height} = link.getBoundingClientRect();
        return link.contains(document.elementFromPoint(x + 20, y + height / 2)) }"""
    for name in "api/widgets", "01-missing-target", "api/io":
        visit(page, site, f"book/{name}.html")
        page.wait_for_function(in_sight)
    page.set_viewport_size({"width": 375, "height": 800})
    page.locator(".primary-toggle:visible").click()
    page.wait_for_function(in_sight)


def test_a_tap_on_a_heading_closes_the_contents_and_goes_there(page, site):
    page.set_viewport_size(PHONE)
    visit(page, site, "book/09-admm.html")
    page.locator(".secondary-toggle:visible").tap()
    page.locator("dialog[open]").get_by_role("link", name="Two residuals").tap()
    page.locator("dialog[open]").wait_for(state="detached", timeout=5000)
    page.wait_for_function(
        "Math.abs(document.getElementById('two-residuals').getBoundingClientRect().top) < 150"
    )


def test_no_page_cuts_its_code_or_results_without_a_sign(page, site):
    page.context.unroute_all()  # for speed: the cache works, and maths and figures stay away
    network = page.context.new_cdp_session(page)
    network.send("Network.enable")
    network.send("Network.setBlockedURLs", {"urls": ["*mathjax*", "*_figures*", "https://*"]})
    paths = [*SITE.glob("book/*.html"), *SITE.glob("notebooks/**/*.html")]
    tables = 0
    for name in (path.relative_to(SITE).as_posix() for path in paths):
        page.set_viewport_size(LAPTOP)
        visit(page, site, name)
        page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
        assert all(cut["isTable"] and cut["saysSo"] for cut in page.evaluate(CUT)), name
        assert page.evaluate(WRAPPED_CODE) == [], name
        page.set_viewport_size(PHONE)
        for cut in page.evaluate(CUT):
            assert cut["saysSo"], (name, cut["text"])
            if cut["printed"]:
                tables += 1
                rows = cut["text"].splitlines()
                assert len(rows) > 1 and "  " in rows[0] and "  " in rows[-1], (name, rows)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], name
    assert tables > 5


def test_on_a_phone_only_a_printed_table_scrolls(page, site):
    sentences = (
        "A credit that goes on for a good while, and then for longer, so that it\n"
        "    must be indented when it has been wrapped at the width of a terminal.\n"
        "y times    1: published settings 22 dB, and the scaled settings 21 dB\n"
    )
    table = (
        "                frame SINR    echo SINR    found    misplaced\n"
        "no repair           0.0 dB      -3.8 dB       18            0\n"
    )
    printed = f'<div class="cell_output"><div class="highlight"><pre>{sentences}{table}{sentences}'
    html = (SITE / "book" / "browser.html").read_text("utf-8")
    html = html.replace("</article>", f"{printed}</pre></div></div></article>")
    page.route("**/browser.html", lambda route: route.fulfill(body=html, content_type="text/html"))
    page.set_viewport_size(PHONE)
    visit(page, site, "book/browser.html")
    assert [cut["text"] for cut in page.evaluate(CUT) if cut["printed"]] == [table]
    assert page.locator(".cell_output pre").text_content() == sentences + table + sentences


def overhanging_words(svg):
    width, height = map(float, re.search(r'viewBox="0 0 (\S+) (\S+)"', svg).groups())
    text = r'<text \S+\((\S+) (\S+)\)rotate\((\S+)\)" font-size="(.*?)".*?Length="(\d+)".*?>(.*?)<'
    for *numbers, words in re.findall(text, svg):
        x, y, angle, size, length = map(float, numbers)
        for corner in 0, length, -0.7j * size, length - 0.7j * size:
            place = complex(x, y) + corner * cmath.rect(1, math.radians(angle))
            if not (0 <= place.real <= width and 0 <= place.imag <= height):
                yield words


def test_no_label_overhangs_its_picture_on_a_phone():
    files, overhanging = [*SITE.glob("_figures/*/narrow-*.js")], set()
    for file in files:
        pieces, _ = json.loads(gzip.decompress(base64.b64decode(file.read_text().split('"')[1])))
        overhanging.update(overhanging_words("".join(pieces)))
    assert files and not overhanging


def test_icons_show_without_their_script(page, site):
    visit(page, site, "book/browser.html")
    assert page.locator(".fa-bars:visible").count()
    scripts = """performance.getEntriesByType('resource').filter(each => each.name.includes('.js'))
        .reduce((sum, each) => sum + each.decodedBodySize, 0)"""
    assert 0 < page.evaluate(scripts) < 300e3
    assert page.evaluate(
        "[...document.fonts].some(f => /Awesome/.test(f.family) && f.status == 'loaded')"
    )


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("CFAR", "book/03-"),
        ("dechirping", "book/02-"),
        ("nuclear norm", "book/07-"),
        ("ADMM", "book/09-"),
        ("mitigate", "book/api/methods.html#fmcwlab.methods.mitigate$"),
        ("spectrogram", r"book/\d"),  # a function's name too, but mostly a word
        ("mitigate_frame", "book/api/methods.html#fmcwlab.methods.mitigate_frame"),
    ],
)
def test_search_leads_to_where_a_term_is_taught(page, site, query, first):
    visit(page, site, f"search.html?q={quote(query)}")
    page.get_by_text("Found on").wait_for()
    results = page.locator("#fmcwlab-search-results")
    assert re.match(first, results.locator("a").first.get_attribute("href"))
    assert not re.search(r"[\\$\ufffc]", results.text_content())
    assert page.problems == []


def test_a_search_for_nothing_says_so_in_plain_text(page, site):
    visit(page, site, f"search.html?q={quote('<b>xyzzy</b>')}")
    page.get_by_text("Nothing was found for “<b>xyzzy</b>”").wait_for()


def test_a_link_to_the_undivided_api_page_finds_its_entry(page, site):
    page.goto(f"{site}/book/api.html#fmcwlab.io.load", wait_until="commit")
    page.wait_for_url("**/api/io.html#fmcwlab.io.load")


def test_the_site_has_a_face(page, site):
    visit(page, site, "book/index.html")
    assert "FMCW" in page.locator("meta[name=description]").get_attribute("content")
    assert page.evaluate("document.fonts.load('1em \"Source Serif\"').then(faces => faces.length)")
    for tag in page.locator("link[rel$=icon], meta[property='og:image']").all():
        address = tag.get_attribute("href") or tag.get_attribute("content")
        assert (SITE / address[address.index("_static/") :]).exists()


def present(page):
    page.get_by_role("button", name="Present").press("Enter")
    slides = page.get_by_role("dialog", name="Presentation")
    slides.wait_for()
    return slides


def page_through(page, slides):
    """Yield once on each slide after the title."""
    while slides.get_by_role("button", name="Next").is_enabled():
        page.keyboard.press("ArrowRight")
        yield slides.locator(".fmcwlab-screen > div")


def words(locator):
    return [" ".join(text.split()) for text in locator.all_text_contents()]


def marked_words(path):
    """The last plain words before each of the notebook's marks that puts them on a slide."""
    ends = re.findall(
        r"([A-Za-z ,]*[.?:)]*)<!--slide(?:-next|-previous)?-->", prose_of(cells_of(path))
    )
    return [end.strip() for end in ends if len(end) > 8]


@pytest.mark.parametrize("path", [*CORE, CHAPTERS[2]], ids=lambda path: path.stem)
def test_presenting_shows_each_item_large_and_whole_with_its_words(page, site, path):
    visit(page, site, f"book/{path.stem}.html")
    figures = page.locator("[data-figure]:visible").count()
    page_text = page.locator("article").inner_text()
    questions = words(page.locator("article p:visible", has_text=re.compile(r"^Explore\.")))
    captions = words(page.locator(".fmcwlab-plate:visible > p"))
    equations = words(page.locator("section > .fmcwlab-equation:visible"))
    printed = words(page.locator("[class*=tag_slide] .output.stream"))
    slides = present(page)
    assert slides.locator("h2").text_content() in page.title()
    said = words(slides)
    for item in page_through(page, slides):
        said += words(slides)
        assert on_screen(page, item), said[-1]
        assert float(item.evaluate("each => each.style.scale")) > 1.2, said[-1]
        assert slides.evaluate("each => each.scrollHeight <= each.clientHeight"), said[-1]
    assert questions and captions and equations
    assert bool(marked_words(path)) == (path in CORE) and "<!--" not in page_text
    for wanted in *questions, *captions, *equations, *printed, *marked_words(path):
        assert any(wanted in slide for slide in said), wanted
    assert slides.locator("h2").text_content() == "Summary" and len(item.inner_text().split()) > 40
    page.keyboard.press("Escape")
    page.locator(".fmcwlab-present").wait_for(state="detached")
    assert page.locator("[data-figure]:visible").count() == figures
    assert page.problems == []


def test_marks_say_which_slide_shows_the_words_before_them(page, site):
    article = """<article class="bd-article"><section><h1>Title</h1><p>Puzzle.</p>
        <p>Aside.<!--slide-skip--> One.<!--slide-next--> Unmarked.</p>
        <ul><li>Two,</li><li>three.<!--slide--></li></ul>
        <div class="cell tag_slide-previous"><div class="cell_output"><pre>Four.</pre></div></div>
        <p>Unmarked.</p>
        <p>Five.<!--slide--> Lead-in:</p><div class="fmcwlab-equation">Six.</div>
        <p>Seven.<!--slide-previous--> Unmarked.</p></section></article>"""
    visit(page, site, "book/09-admm.html")
    page.locator("article").evaluate("(old, html) => old.outerHTML = html", article)
    shown = ["".join(item.text_content().split()) for item in page_through(page, present(page))]
    assert shown == ["One.Two,three.Four.", "Five.", "Lead-in:Six.Seven."]


def test_a_presented_derivation_keeps_its_earlier_lines_in_view(page, site):
    visit(page, site, "book/10-im-sparkle.html")
    in_view = {}
    for item in page_through(page, present(page)):
        for number in re.findall(
            r"\(10\.\d+\)", "".join(words(item.locator(".fmcwlab-step div.math")))
        ):
            in_view[number] = "".join(words(item.locator(".fmcwlab-earlier div.math")))
    assert "(10.2)" in in_view["(10.3)"]  # the line before
    assert "(10.6)" in in_view["(10.11)"]  # one that it cites, from another section


def test_a_presented_explorer_is_live_and_shares_the_arrow_keys(page, site):
    visit(page, site, "book/09-admm.html")
    slides = present(page)
    page.keyboard.press("ArrowRight")
    explorer, counter = slides.locator(".fmcwlab-explorer"), slides.locator(".fmcwlab-bar output")
    slider, first = explorer.locator("input").first, picture(explorer)

    slider.click(position={"x": 30, "y": 15})  # after the mouse, an arrow turns the page
    assert (moved := picture(explorer)) != first
    page.keyboard.press("ArrowRight")
    assert counter.text_content().startswith("3 /")
    page.keyboard.press("ArrowLeft")
    assert picture(explorer) == moved

    page.keyboard.press("Tab")  # after Tab, it moves the slider
    slider.press("ArrowRight")
    assert picture(explorer) != moved and counter.text_content().startswith("2 /")
    page.keyboard.press("PageDown")
    assert counter.text_content().startswith("3 /")
