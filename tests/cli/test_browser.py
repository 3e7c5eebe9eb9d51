"""The report in a real browser. CI asks for this with VARX_RIDGE_BROWSER=chromium."""

import html
import json
import os
import re
import subprocess

import pytest

from varx_ridge.cli.main import main

BROWSER = os.environ.get("VARX_RIDGE_BROWSER")
pytestmark = pytest.mark.skipif(
    not BROWSER, reason="VARX_RIDGE_BROWSER names no browser"
)
# A frame, since a headless window cannot be as narrow as a phone.
HARNESS = """<iframe width="{width}" srcdoc="{page}"></iframe><pre></pre><script>
onload = () => {{
  const page = frames[0].document;
  document.querySelector("pre").textContent = JSON.stringify({{
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    cut: [...page.querySelectorAll(".table")].filter(
      box => box.scrollWidth > box.clientWidth).map(box => box.innerText),
    images: [...page.images].map(image => image.naturalWidth),
  }});
}};
</script>"""


def browse(folder, *words):
    options = [
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
        f"--user-data-dir={folder}/profile",
    ]
    command = [BROWSER, *options, *words]
    return subprocess.run(
        command, check=True, capture_output=True, text=True, timeout=120
    ).stdout


@pytest.mark.parametrize("job", ["--structural", "--auto"])
def test_it_fits_a_desktop_a_phone_and_paper(tmp_path, job):
    assert main(["--demo", job, "--out", str(tmp_path)]) == 0
    page, harness = tmp_path / "report.html", tmp_path / "harness.html"
    for width in (1200, 768, 375, 320):
        harness.write_text(
            HARNESS.format(width=width, page=html.escape(page.read_text()))
        )
        shown = browse(tmp_path, "--dump-dom", harness.as_uri())
        found = json.loads(re.search(r"</iframe><pre>(.*?)</pre>", shown)[1])
        assert (found["overflow"], found["cut"]) == (0, [])
        assert len(found["images"]) >= 2
        assert min(found["images"]) > 500
    browse(tmp_path, f"--print-to-pdf={tmp_path}/report.pdf", page.as_uri())
    pages = len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes()))
    assert 3 <= pages <= 15
