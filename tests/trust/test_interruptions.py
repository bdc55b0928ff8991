import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest

import derive
from tests.support import ROOT

COMMAND = "prior --family poisson --mean 2 --out r.json --plot p.png"
EARLIER = {"r.json": "earlier", "p.png": "picture"}


def run_over_earlier_output(folder, preparation):
    for name, text in EARLIER.items():
        (folder / name).write_text(text)
    script = (
        f"import os, sys, derive.report.plot\nfrom derive.cli.main import run\n{preparation}\nrun()"
    )
    command = [sys.executable, "-c", script, *COMMAND.split()]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_a_run_that_dies_while_writing_leaves_earlier_output_whole(tmp_path):
    finished = run_over_earlier_output(tmp_path, "os.fsync = lambda _: os._exit(9)")
    assert finished.returncode == 9
    assert {name: (tmp_path / name).read_text() for name in EARLIER} == EARLIER


def test_no_room_for_the_second_file_leaves_both_as_they_were(tmp_path):
    pytest.importorskip("resource")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))"
    finished = run_over_earlier_output(tmp_path, limit)
    assert (finished.returncode, "cannot write p.png" in finished.stderr) == (2, True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == EARLIER


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output_is_one_clear_error():
    command = [sys.executable, "-m", "derive", "integrate", "x", "--over", "x=0..1"]
    with open("/dev/full", "w") as full:
        finished = subprocess.run(
            command, stdout=full, stderr=subprocess.PIPE, text=True, check=False
        )
    message = "derive: error: cannot write to standard output: No space left on device\n"
    assert (finished.returncode, finished.stderr) == (2, message)


def test_threads_at_different_precisions_do_not_disturb_each_other():
    examples = ROOT / "docs/examples"
    calls = [
        lambda n: derive.integrate("x^x*exp(-x^2)", "x=0..oo", digits=n, timeout=0),
        lambda n: derive.moments("x^(a-1)*exp(-x^2)", "x=0..oo", at="a=2.5", digits=n),
        lambda n: derive.table("atwood", mean=0.07, digits=n),
        lambda n: derive.maxent([0.3, 0.12, 0.06], support="0..1", digits=n),
        lambda n: derive.life(
            examples / "shock_absorber.csv", model="exponential", time=9e3, digits=n
        ),
        lambda n: derive.update(model="poisson", prior="jeffreys", events=3, exposure=7, digits=n),
        lambda n: derive.system(examples / "hpci.tsv", "MOOS or FTR and FRFTR", digits=n),
        lambda n: derive.counts(examples / "pumps.csv", "gamma", predict=2, digits=n),
    ]
    jobs = [(call, digits) for call in calls for digits in (4, 40)]

    def answer(job):
        return job[0](job[1]).render("json")

    before, interval = (flint.ctx.prec, mpmath.mp.prec), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            together = list(pool.map(answer, jobs))
    finally:
        sys.setswitchinterval(interval)
    assert (flint.ctx.prec, mpmath.mp.prec) == before
    assert together == list(map(answer, jobs))
