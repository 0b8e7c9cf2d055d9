"""Print what the tests need, with each dependency of the product pinned to the lowest version it declares."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]

for requirement in project["dependencies"] + extras["dask"] + extras["snakes"]:
    found = re.fullmatch(r"([^<>=]+)>=([^,;]+)[^;]*(;.*)?", requirement)
    assert found, f"{requirement} declares no lowest version"
    print(f"{found[1]}=={found[2]}{found[3] or ''}")

# The browser tests depend on none of those versions, and skip without Playwright.
print(*(tool for tool in extras["test"] if not tool.startswith(("eoopn", "playwright"))), sep="\n")
