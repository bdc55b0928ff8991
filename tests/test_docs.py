import contextlib
import doctest
import re

import nbclient
import nbformat
import pytest

from tests.examples import EXAMPLE, PAGES, output_of
from tests.support import ROOT

TEXTS = {page: page.read_text(encoding="utf-8") for page in PAGES}
EXAMPLES = [example for text in TEXTS.values() for example in EXAMPLE.findall(text)]


@pytest.mark.parametrize(("line", "shown"), EXAMPLES, ids=[line[:40] for line, _ in EXAMPLES])
def test_commands_print_what_the_manual_shows(line, shown):
    assert shown
    assert output_of(line) == shown


@pytest.mark.parametrize(
    "page", [p for p, text in TEXTS.items() if ">>>" in text], ids=lambda p: p.name
)
def test_python_examples(page):
    with contextlib.chdir(ROOT):
        outcome = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_the_notebook_runs_and_typesets_its_results():
    notebook = nbformat.read(ROOT / "docs" / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": ROOT / "docs"}}).execute()
    shown = [
        out["data"] for cell in notebook.cells for out in cell.get("outputs", ()) if "data" in out
    ]
    assert len(shown) == 4 and all("text/latex" in data for data in shown)
    assert r"\Gamma" in shown[0]["text/latex"]


def test_links_lead_somewhere():
    links = [
        page.parent / link
        for page, text in TEXTS.items()
        for link in re.findall(r"\]\(([\w./-]+)[#)]", text)
    ]
    assert [link for link in links if not link.exists()] == []


def test_ci_runs_the_test_command_of_the_readme():
    (command,) = (line for line in TEXTS[ROOT / "README.md"].splitlines() if "bin/pytest" in line)
    assert command in (ROOT / ".ci" / "run").read_text()
