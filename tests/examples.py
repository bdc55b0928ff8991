"""The `console` examples in the README and the manual. Run as a module, it rewrites their output."""

import contextlib
import io
import re
import shlex

from derive.cli.main import main
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"```console\n\$ derive (.*)\n((?:.*\n)*?)```")


def output_of(line):
    printed = io.StringIO()
    with contextlib.chdir(ROOT), contextlib.redirect_stdout(printed):
        main(shlex.split(line))
    return printed.getvalue()


if __name__ == "__main__":
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        text = EXAMPLE.sub(lambda m: f"```console\n$ derive {m[1]}\n{output_of(m[1])}```", text)
        page.write_text(text, encoding="utf-8")
