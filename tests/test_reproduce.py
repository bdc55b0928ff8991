import csv
import json
import re
import shutil
import subprocess
from dataclasses import replace
from importlib import import_module

import pytest

import derive
from derive.cli.main import main
from derive.reproduction.command import PAPERS, judge
from tests.support import ROOT, needs_shared


def declared(name):
    return import_module(f"derive.papers.{name.replace('-', '_')}").PAPER


def test_the_main_job(tmp_path):
    """One run serves every check, since it takes a minute."""
    folder = tmp_path / "report"
    result = derive.reproduce(out=folder)
    papers = json.loads(result.render("json"))["papers"]
    having = {
        status: {
            (p["name"], item["id"])
            for p in papers
            for item in p["items"]
            if item["status"] == status
        }
        for status in ("erratum", "differs")
    }
    manual = re.findall(
        r"^\| ([a-z-]+) \| `(.*?)` \|",
        (ROOT / "docs/errata.md").read_text(encoding="utf-8"),
        re.MULTILINE,
    )
    assert having["erratum"] == {(paper, id) for paper, ids in manual for id in ids.split("`, `")}
    assert having["differs"] == {("khribi", f"Table {n}") for n in (1, 2, 4)}
    for item in (item for p in papers for item in p["items"] if item["status"] == "erratum"):
        assert (
            item["corrected"]
            and item["counterexample"]["printed"] != item["counterexample"]["computed"]
        )
    assert len(result.render().splitlines()) <= 32

    page = (folder / "index.html").read_text(encoding="utf-8")
    assert "<pre>" not in page and not re.search(r'(src|href)="(?!#|data:)', page)
    rows = list(csv.DictReader((folder / "tables/atwood-table-1.csv").read_text().splitlines()))
    assert len(rows) == 129 and {row["agrees"] for row in rows} == {"true"}
    assert {path.stem for path in folder.glob("tables/*.csv")} == {
        path.stem for path in folder.glob("tables/*.tex")
    }
    assert (folder / "figures/atwood-figure-1.pdf").read_bytes().startswith(b"%PDF")
    if shutil.which("pdflatex"):
        assert (folder / "report.pdf").exists()
        for _ in range(2):
            log = subprocess.run(
                ["pdflatex", "-interaction=nonstopmode", "report.tex"],
                cwd=folder,
                capture_output=True,
                check=True,
            )
        assert b"Overfull" not in log.stdout


@pytest.mark.parametrize(
    ("id", "change", "before", "after"),
    [
        ("(4)", {"printed": r"c\exp(bp)p^{-1/2}(1-p)^{1/2}"}, "agrees", "differs"),
        ("4, mean", {"printed": "0.059"}, "agrees", "differs"),
        ("Table 2", {"printed": {("0.10", "0.95"): "0.958"}}, "agrees", "differs"),
        ("Figure 1, highest", {"printed": "1992"}, "agrees", "differs"),
        ("3.2, Poisson b", {"printed": r"-1/(2\lambda_0)"}, "erratum", "agrees"),
        ("3.2, Poisson b", {"corrected": r"-1/\lambda_0"}, "erratum", "differs"),
        ("4, FRFTS mean", {"printed": "0.0833"}, "erratum", "agrees"),
        ("4, FRFTS mean", {"check": "0.5/7"}, "erratum", "differs"),
    ],
)
def test_the_status_follows_what_is_printed(id, change, before, after):
    paper = declared("atwood")
    (item,) = (item for item in paper.items if item.id == id)
    (judged,) = judge([replace(paper, items=[item, replace(item, **change)])], 10)
    assert [outcome.status for outcome in judged.outcomes] == [before, after]


@needs_shared
@pytest.mark.parametrize("name", PAPERS)
def test_every_number_in_the_text_is_accounted_for(name):
    text = (ROOT.parent / "shared" / "papers" / f"{name}.txt").read_text(encoding="utf-8")
    known = {item.id.partition(",")[0] for item in declared(name).items}
    chapters = re.split(r"\nCHAPTER \d\n", text)
    for chapter, part in enumerate(chapters):
        prefix = f"{chapter} " * (len(chapters) > 1)
        tags = re.findall(
            r"\\tag\{(.+?)\}|(?:\\quad|\\dots|\$\$\n)\s*\((A?[1-9]\d*(?:\.\d+)?)\)", part
        )
        labels = [f"({a or b})" for a, b in tags] + re.findall(
            r"^((?:Table|Figure) \d)\.", part, re.MULTILINE
        )
        assert {prefix + label for label in labels} <= known
    assert len({item.id for item in declared(name).items}) == len(declared(name).items)


def test_bad_input_leaves_files_alone(tmp_path, capsys):
    (path := tmp_path / "notes").write_text("mine")
    assert main(["reproduce", "rychlik", "--out", str(path)]) == main(["reproduce", "newton"]) == 2
    assert "not a folder" in capsys.readouterr().err and path.read_text() == "mine"
