"""The page as Chromium lays it out."""

import html
import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not BROWSER, reason="needs Chromium")


def measure(page, folder, width=1100):
    # The page forbids all scripts, so the copy that is measured drops that rule.
    text = re.sub(r'<meta http-equiv="Content-Security-Policy"[^>]*>', "", page.read_text("utf-8"))
    script = Path(__file__).with_name("measure.js").read_text()
    copy = folder / "measured.html"
    copy.write_text(text.replace("</body>", f"<script>{script}</script></body>"), "utf-8")
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", f"--window-size={width},800"]
    flags += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]
    command = [BROWSER, *flags, f"--user-data-dir={folder / 'profile'}", "--dump-dom", copy.as_uri()]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=300).stdout.decode()
    return json.loads(html.unescape(re.search(r'<pre id="measured">(.*?)</pre>', dom)[1]))


def assert_clean(found):
    faults = ("collisions", "clipped", "scripts", "requests", "repeatedIds", "brokenLinks", "scrollsSideways")
    assert {name: found[name] for name in faults if found[name]} == {}
    assert found["verdictTop"] < 200


def test_three_parameters(dsge, fitted, tmp_path):
    assert dsge("report", fitted.results, "--draws", 20, "-o", "page.html").status == 0
    found = measure(tmp_path / "page.html", tmp_path)
    assert_clean(found)
    assert found["labels"] > 100


def test_thirty_six_parameters(dsge, models, tmp_path):
    quick = ["--draws", 300, "--option", "mode_compute=0", "--option", "mode_check", "--jobs", 1]
    assert dsge("run", models / "smets_wouters.mod", *quick, "-o", "sw.h5").status == 0
    assert dsge("report", "sw.h5", "--draws", 5, "--vars", "y,inflation", "--impulses", "e_r").status == 0
    found = measure(tmp_path / "sw.html", tmp_path)
    assert_clean(found)
    assert found["labels"] > 1000


def test_labels_stay_text_and_equations_are_set_on_a_narrow_screen(dsge, calibrated, tmp_path):
    assert dsge("run", calibrated).status == dsge("report", "model.h5").status == 0
    found = measure(tmp_path / "model.html", tmp_path, width=520)
    assert_clean(found)
    assert (found["title"], found["stackedFractions"]) == ("Model model", [True])
