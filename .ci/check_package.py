"""Build the sdist and, from it, the wheel. Use that outside the checkout, where no cache can be written."""

import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

with tempfile.TemporaryDirectory() as folder:
    work = Path(folder)

    def python(*arguments, **environment):
        command = [sys.executable, *map(str, arguments)]
        options = {"cwd": work, "env": {**os.environ, **environment}, "stdout": subprocess.PIPE, "text": True}
        return subprocess.run(command, check=True, **options).stdout

    python("-m", "build", "--outdir", work, ROOT)
    (wheel,) = work.glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert {name.split("/")[0] for name in names if ".dist-info/" not in name} == {"eoopn"}
    assert "eoopn/py.typed" in names
    site = work / "site"
    python("-m", "pip", "install", "-q", "--no-deps", "--no-compile", "--target", site, wheel)

    # Files where the cache folders would be: these stop even root, whom permissions do not.
    for blocked in (work / "home", *(each.parent / "__pycache__" for each in site.rglob("__init__.py"))):
        blocked.touch()
    installed = {"PYTHONPATH": str(site), "PATH": ""} | dict.fromkeys(
        ("HOME", "XDG_CACHE_HOME"), str(work / "home")
    )
    assert python("-c", "import eoopn; print(eoopn.__file__)", **installed).startswith(str(site))

    def eoopn(words):
        return python("-m", "eoopn", *words.split(), **installed)

    eoopn("example two-missions -o model.yaml")
    exact = json.loads(eoopn("solve model.yaml --json"))["reliability"]["value"]
    found = json.loads(eoopn("report model.yaml -o report.html --seed 1 --time-limit 0 --json"))[
        "reliability"
    ]
    assert abs(found["value"] - exact) < 4.5 * found["stderr"]
    eoopn("draw model.yaml -o overview.png")
    eoopn("trace model.yaml --seed 1 -o run.html")
    assert all((work / name).stat().st_size > 10_000 for name in ("report.html", "overview.png", "run.html"))
    print(f"{wheel.name} works")
