"""Run the examples of the named pages, and rewrite their outputs and pictures.

Usage: python docs/refresh.py docs/*.rst

An image that follows an example is that example's `figure`. Read the prose afterwards:
it quotes some of the numbers.
"""

import contextlib
import io
import os
import re
import sys
import tempfile
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt

BLOCK = re.compile(
    r"^\.\. (?P<kind>testcode|testoutput|image)::(?P<head>.*\n(?:   :.*\n)*)"
    r"(?P<body>(?:   .*\n|\n)*)",
    re.MULTILINE,
)


def refreshed(page: Path) -> str:
    names, printed = {}, ""

    def handle(block: re.Match) -> str:
        nonlocal printed
        if block["kind"] == "testcode":
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(textwrap.dedent(block["body"]), names)
            printed = re.sub(r" +$", "", output.getvalue(), flags=re.MULTILINE)
        elif block["kind"] == "testoutput":
            body = textwrap.indent(printed.rstrip(), "   ")
            return f".. testoutput::{block['head']}\n{body}\n\n"
        elif "figure" in names:
            names["figure"].savefig(page.parent / block["head"].split()[0], dpi=150)
            plt.close("all")
        return block[0]

    return BLOCK.sub(handle, page.read_text()).rstrip() + "\n"


if __name__ == "__main__":
    plt.switch_backend("Agg")
    pages = [Path(name).resolve() for name in sys.argv[1:]]
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for page in pages:
            page.write_text(refreshed(page))
