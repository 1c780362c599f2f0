"""The live page in headless Chromium, on a phone's width and a desktop's.

MINHAM names the program, and SCREENSHOTS the folder that gets a picture of each page.
"""

import json
import os
import re
import shutil
import subprocess
import threading
from contextlib import ExitStack, contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.request import urlopen

import pytest
from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = Path(os.environ.get("MINHAM", ROOT / "target/debug/minham")).resolve()
SCREENSHOTS = Path(os.environ.get("SCREENSHOTS", ROOT / "target/screenshots"))
WIDTHS = [390, 1280]
PATIENCE = 120

NAME = "compute-node-0417.cluster.example.org-2841907"
MARKUP = "<img src=x id=injected>"

# What sticks out of the window, and cells so narrow that a line holds only a few characters.
MISFITS = """
const width = document.documentElement.clientWidth;
const sticksOut = (element) => element.getBoundingClientRect().right > width + 0.5;
const isSqueezed = (cell) => {
  const text = document.createRange();
  text.selectNodeContents(cell);
  const boxes = [...text.getClientRects()].filter((box) => box.width > 0);
  const lines = new Set(boxes.map((box) => Math.round(box.top))).size;
  return lines > 3 && cell.textContent.length < 8 * lines;
};
const scrolls = (section) => section.scrollWidth > section.clientWidth;
const all = (selector) => [...document.querySelectorAll(selector)];
return [...all("body *").filter(sticksOut), ...all("td:not(:has(wbr))").filter(isSqueezed), ...all("section").filter(scrolls)]
  .map((element) => `${element.tagName}: ${element.textContent.slice(0, 60)}`);
"""


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.add_argument("--headless")
    # Chromium's sandbox does not start as root, and the pages are our own.
    options.add_argument("--no-sandbox")
    options.add_argument("--disable-dev-shm-usage")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    service = webdriver.ChromeService(shutil.which("chromedriver"))
    with webdriver.Chrome(options, service) as browser:
        yield browser


def resize(browser, width, height):
    metrics = {
        "width": width,
        "height": height,
        "deviceScaleFactor": 1,
        "mobile": False,
    }
    browser.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": True})
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def check_page(browser, url, name, expected):
    """Waits until the page shows a match of each pattern, and checks it at each width."""
    browser.get(url)
    SCREENSHOTS.mkdir(parents=True, exist_ok=True)

    def is_ready(_):
        text = browser.execute_script("return document.body.innerText")
        drawn = browser.execute_script(
            "return [...document.images].every((i) => i.complete)"
        )
        return drawn and all(re.search(pattern, text) for pattern in expected)

    for width in WIDTHS:
        resize(browser, width, 800)
        WebDriverWait(browser, PATIENCE).until(
            is_ready, f"the page never showed {expected}"
        )
        misfits = browser.execute_script(MISFITS)
        resize(
            browser, width, browser.execute_script("return document.body.scrollHeight")
        )
        browser.save_screenshot(SCREENSHOTS / f"{name}-{width}.png")
        assert misfits == [], f"at {width} pixels"
    assert browser.find_elements("id", "injected") == []
    assert browser.get_log("browser") == []
    browser.get("about:blank")


@contextmanager
def started(folder, *args, **options):
    with subprocess.Popen(
        [PROGRAM, *args], cwd=folder, text=True, **options
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def page_address(log):
    found = (re.search(r"page is at (http://\S+)", line) for line in log)
    url = next(filter(None, found))[1]
    threading.Thread(target=log.read, daemon=True).start()
    return url


@contextmanager
def cluster(folder, *flags):
    """A run too long to finish, on two machines. Gives the address of its page."""
    serve = [
        "coordinator",
        "--up-to",
        "2^48",
        "--independent",
        "--chunk-time",
        "200ms",
        *flags,
    ]
    serve += [
        "--listen",
        "127.0.0.1:0",
        "--http",
        "127.0.0.1:0",
        "--address-file",
        "address",
    ]
    with ExitStack() as stack:
        coordinator = started(folder, *serve, stderr=subprocess.PIPE)
        url = page_address(stack.enter_context(coordinator).stderr)
        for name, machine in [(NAME, "compute-node-0417"), (MARKUP, "laptop")]:
            work = ["worker", "--coordinator-file", "address", "--threads", "1"]
            stack.enter_context(
                started(folder, *work, "--name", name, "--machine", machine)
            )
        yield url


def test_a_run_over_all_n(browser, tmp_path):
    with cluster(tmp_path) as url:
        level_19 = r"\n19\s+100\.0%\s+3\.141747\s+411795/131072"
        check_page(browser, url, "all", [level_19, NAME, MARKUP, r"machine\s+< 0\.1%"])


def test_one_machine_alone_and_the_figure_on_a_phone(browser, tmp_path):
    run = ["run", "--up-to", "2^48", "--threads", "1", "--http", "127.0.0.1:0"]
    with started(tmp_path, *run, stderr=subprocess.PIPE) as process:
        url = page_address(process.stderr)
        check_page(browser, url, "alone", [r"machine\s+not yet", r"\n19\s+not yet"])
        with urlopen(f"{url}/plot.svg") as answer:
            figure = answer.read().decode()
        resize(browser, min(WIDTHS), 800)
        browser.get(url)
        shown = WebDriverWait(browser, PATIENCE).until(
            lambda _: browser.find_element("id", "plot").size["width"]
        )
        browser.get("about:blank")
    scale = shown / int(re.search(r'viewBox="0 0 (\d+)', figure)[1])
    assert scale * min(map(float, re.findall(r'font-size="([\d.]+)', figure))) >= 10


def test_a_run_of_primes(browser, tmp_path):
    with cluster(tmp_path, "--primes") as url:
        # 3,030 primes have 16 bits, and 2099863 is the least of weight 8.
        check_page(
            browser, url, "primes", [r"\n16\s+100\.0%\s+3,030", r"\n8\s+2099863", NAME]
        )


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.mark.parametrize("kind", ["all", "primes"])
def test_the_longest_figures_and_every_trouble(browser, tmp_path, kind):
    """A real status, with what no short run reaches written into it."""
    with cluster(tmp_path) as url, urlopen(f"{url}/status.json") as answer:
        status = json.load(answer)
    for level in status["levels"][:-1]:
        level["done"] = level["confirmed"] = level["independent"] = level["total"]
    worker = {"threads": 4096, "rate": 1e12, "results": 10**7, "seconds_silent": 100}
    reason = (
        f"its result for [140737488355328, 140741783322624) differs from that of {NAME}"
    )
    status |= {
        "kind": kind,
        "share_done": 0.5,
        "rate": 1e13,
        "seconds_left": 1e8,
        "workers": [
            worker | {"name": "w" * 64, "machine": machine} for machine in [NAME, None]
        ],
        "quarantined": [{"name": MARKUP, "reason": reason}],
        "quarantined_machines": [{"name": NAME, "reason": MARKUP}],
        "set_aside": [{"n": 2**48 - 1, "attempts": 3}],
        "disputes": 2,
        "waiting_for": [f"a machine other than {MARKUP}"],
        "write_error": "/" + "folder/" * 20,
    }
    row = {"c_av_decimal": 3.25, "c_av": f"{2**49 - 1}/{2**47}"}
    row |= {"co_av_decimal": 3.25, "co_av": f"{2**48 - 1}/{2**46}"}
    row |= {"prime_count": 4 * 10**12, "least_primes": {14: 2**48 - 1}}
    row |= {"primes": {2: 3 * 10**12, 3: 10**12 - 10**6, 4: 10**6}}
    site = shutil.copytree(ROOT / "coordinator/src/dashboard", tmp_path / "site")
    (site / "status.json").write_text(json.dumps(status))
    (site / "levels.json").write_text(json.dumps([row | {"k": k} for k in [46, 47]]))
    shutil.copy(ROOT / "results/averages.svg", site / "plot.svg")
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(Quiet, directory=site)
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/page.html"
        expected = [
            "waiting for a machine",
            "cannot be written",
            "Tries so far",
            "unknown",
        ]
        try:
            check_page(browser, url, f"trouble-{kind}", expected)
        finally:
            server.shutdown()
