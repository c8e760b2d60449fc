"""Every example in the docs is run. To refresh their output: python -m tests.test_docs"""

import contextlib
import doctest
import io
import os
import re
import shlex
import shutil
import tempfile
from pathlib import Path

import pytest

from exact_ocmdp.cli import main
from proofs_checks.__main__ import main as check

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.M | re.S)


def rerun(page):
    """The page with fresh output under each command, which runs in the current folder."""

    def block(match):
        if match[2]:
            Path(match[2]).write_text(match[3], "utf-8")
        if match[1] != "console":
            return match[0]
        output, status = io.StringIO(), None
        for command in re.findall(r"^\$ (.*)", match[3], re.M):
            words = shlex.split(command)
            with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
                print("$", command)
                if words == ["echo", "$?"]:
                    print(status)
                else:
                    status = main(words[1:]) if words[0] == "ocmdp" else check(words[3:])
        return f"```console\n{output.getvalue()}```"

    return BLOCK.sub(block, page.read_text("utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_print_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert rerun(page) == page.read_text("utf-8")
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        text = (page.parent / target if target else page).read_text("utf-8")
        headings = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in re.findall(r"^#+ (.*)", text, re.M)]
        assert not anchor or anchor in headings


if __name__ == "__main__":
    for each in PAGES:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            each.write_text(rerun(each), "utf-8")
            for picture in re.findall(r"\]\((\S*pictures/\S+)\)", each.read_text("utf-8")):
                shutil.copy(Path(picture).name, each.parent / picture)
            os.chdir(ROOT)
