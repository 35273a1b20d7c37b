"""The manual's examples run, print what it says, and its links lead somewhere."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from tests.cli.test_commands import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text("utf-8"), {}
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner().run(example, clear_globs=False).failed
            names = example.globs
        elif language == "python":
            exec(block, names)
        elif language == "sh":
            for line in re.findall(r"^specrank (.*)", block, re.MULTILINE):
                run(*shlex.split(line, comments=True))
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_benchmark_has_written_its_table(page):
    for table in re.findall(r"<!-- bench\..* -->\n((?:\|.*\n)*)", page.read_text("utf-8")):
        assert table.count("\n") > 2
