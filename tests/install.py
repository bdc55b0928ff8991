"""python -m tests.install PYTHON [PYTHON ...] tries the committed project as a user gets it.

For each interpreter it installs a built wheel, and then the git URL, into a fresh environment outside
the checkout, and runs the main job in an ASCII locale. It takes minutes, so CI leaves it out.
"""

import os
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from tests.support import ROOT

ASCII = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONPATH": ""}
GIT_URL = f"git+{ROOT.as_uri()}"


def run(folder, *command):
    subprocess.run(
        command, cwd=folder, env=os.environ | ASCII, stdout=subprocess.DEVNULL, check=True
    )


def environment(python, folder):
    run(folder, python, "-m", "venv", "env")
    return Path(folder, "env", "Scripts" if os.name == "nt" else "bin")


def build_wheel(folder):
    run(folder, environment(sys.executable, folder) / "pip", "wheel", "--no-deps", GIT_URL)
    (wheel,) = Path(folder).glob("*.whl")
    assert {"derive/py.typed", "numeric/py.typed"} <= set(zipfile.ZipFile(wheel).namelist())
    return wheel


def seconds_for_main_job(python, source):
    with tempfile.TemporaryDirectory() as folder:
        scripts = environment(python, folder)
        run(folder, scripts / "pip", "install", source)
        start = time.perf_counter()
        run(folder, scripts / "derive", "reproduce", "--out", "report")
        assert "erratum" in Path(folder, "report/index.html").read_text("utf-8")
        return time.perf_counter() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as built:
        sources = {"wheel": build_wheel(built), "git": GIT_URL}
        for python in sys.argv[1:] or [sys.executable]:
            for name, source in sources.items():
                print(f"{python}, {name}: {seconds_for_main_job(python, source):.0f} s", flush=True)
