import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

from sby_start.report.html import write_html
from tests.sby_start.report.made_up import SOURCE, finding, report, save

MARKUP = "</script><img src=x onerror=\"document.title='run'\">"
needs_chromium = pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")


class Tags(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.found = []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))


def page_of(tmp_path, shown, source=SOURCE):
    folder = save(tmp_path / "out", shown, source)
    write_html(shown, folder)
    return (folder / "report.html").read_text()


def after_script(tmp_path, page, script):
    """What `script` returns in a real browser, once the page's own script has run."""
    probe = f"<script>document.body.textContent = 'ANSWER ' + (() => {{ {script} }})() + ' END'</script>"
    (tmp_path / "probe.html").write_text(page.replace("</body>", probe + "</body>"))
    command = ["chromium", "--headless", "--no-sandbox", "--disable-background-networking", "--dump-dom"]
    command += [f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "probe.html").as_uri()]
    document = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    return re.search("ANSWER (.*) END", document)[1]


def test_design_text_is_escaped_everywhere(tmp_path):
    hostile = finding(
        1, never=MARKUP, reason=MARKUP, cubes=({MARKUP: "1"},), covers=(MARKUP,), testbench=MARKUP
    )
    page = page_of(
        tmp_path, report(hostile, warnings=(MARKUP,)), SOURCE.replace("the guard", MARKUP) + MARKUP
    )
    tags = [tag for tag, _ in Tags(page).found]
    assert "img" not in tags and tags.count("script") == 1


def test_the_page_loads_nothing_and_its_inner_links_lead_somewhere(tmp_path):
    page = page_of(tmp_path, report(finding(1), finding(2, caused_by="abc001")))
    attributes = [each for _, each in Tags(page).found]
    links = {each["href"] for each in attributes if "href" in each} - {"data:,"}
    assert "#s0-3" in links
    assert links <= {"#" + each["id"] for each in attributes if "id" in each}
    assert not any("src" in each for each in attributes) and not re.search(r"url\(|@import|https?:", page)


def test_registers_that_were_not_searched_come_first(tmp_path):
    table = page_of(tmp_path, report()).split('id="registers"')[1]
    assert table.index("missed") < table.index("not searched") < table.index("r1")


def test_a_huge_report_says_what_the_page_leaves_out(tmp_path):
    page = page_of(tmp_path, report(*map(finding, range(1, 1201))))
    assert "200 more findings" in page


@needs_chromium
def test_filters_and_links_work_in_a_browser(tmp_path):
    shown = report(
        finding(1, verdict="unwanted"),
        finding(2, priority="high"),
        finding(3, priority="low"),
        finding(4, verdict="wanted"),
    )
    script = """
        const seen = [];
        const visible = () => [...document.querySelectorAll(".finding")].filter((card) => card.offsetHeight);
        const note = () => seen.push(visible().map((card) => card.id.at(-1)).join(""));
        note();
        filter.elements.wanted.click(); note();
        filter.elements.low.click(); note();
        filter.elements.text.value = "R2 top.v"; filter.dispatchEvent(new Event("input")); note();
        location.hash = "abc004"; revealTarget(); note();
        return [...seen, document.getElementById("abc004").open].join(" ");
    """
    assert after_script(tmp_path, page_of(tmp_path, shown), script) == "1234 123 12 2 24 true"
