import doctest
import re

import pytest

from tests.examples import EXAMPLE, PAGES, output_of
from tests.support import ROOT

TEXTS = {page: page.read_text(encoding="utf-8") for page in PAGES}
EXAMPLES = [example for text in TEXTS.values() for example in EXAMPLE.findall(text)]


@pytest.mark.parametrize(("line", "shown"), EXAMPLES, ids=[line[:40] for line, _ in EXAMPLES])
def test_commands_print_what_the_manual_shows(line, shown):
    assert shown
    assert output_of(line) == shown


def test_python_examples():
    outcome = doctest.testfile(
        str(ROOT / "docs" / "reference.md"), module_relative=False, encoding="utf-8"
    )
    assert outcome.attempted > 0
    assert outcome.failed == 0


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
