"""Redraws the pictures in viz/gallery: `python viz/gallery.py`."""

import re
import tempfile
from pathlib import Path

import eoopn

PICTURES = {
    "overview": ("two-missions", {}),
    "timeline": ("two-missions", {"view": "timeline"}),
    "component": ("four-components", {"subnet": "component A"}),
    "phase-logic": ("four-components", {"subnet": "two/logic"}),
    "phase-execution": ("two-missions", {"subnet": "A1"}),
    "mission": ("two-missions", {"subnet": "mission B"}),
    "multi-mission": ("two-missions", {"subnet": "multi-mission"}),
    "blocks": ("bridge", {"view": "blocks"}),
    "tree": ("two-missions", {"view": "tree", "phase": "B2"}),
    "logic": ("two-missions", {"view": "logic", "phase": "B2"}),
}


def redraw(folder: Path) -> None:
    """Each picture from its ready-made model, and then those of the net tutorial."""
    folder.mkdir(exist_ok=True)
    for name, (example, options) in PICTURES.items():
        eoopn.draw(eoopn.example(example), folder / f"{name}.svg", **options)
    redraw_tutorial(folder)


def redraw_tutorial(folder: Path) -> None:
    """What the tutorial's `draw` commands give, each from the files as they stand by then."""
    page = (Path(__file__).parent.parent / "docs" / "net-tutorial.md").read_text("utf-8")
    steps = r"^```yaml\n# (\S+)\n(.*?)^```|^eoopn draw (\S+)(?: --subnet (\S+))? -o (\S+)"
    with tempfile.TemporaryDirectory() as files:
        for name, text, drawn, subnet, picture in re.findall(steps, page, re.DOTALL | re.MULTILINE):
            if name:
                Path(files, name).write_text(text, "utf-8")
            else:
                eoopn.draw(eoopn.load_net(Path(files, drawn)), folder / picture, subnet=subnet or None)


if __name__ == "__main__":
    redraw(Path(__file__).parent / "gallery")
