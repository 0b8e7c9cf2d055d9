"""Redraws the pictures in viz/gallery: `python viz/gallery.py`."""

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
    """Each picture from its ready-made model."""
    folder.mkdir(exist_ok=True)
    for name, (example, options) in PICTURES.items():
        eoopn.draw(eoopn.example(example), folder / f"{name}.svg", **options)


if __name__ == "__main__":
    redraw(Path(__file__).parent / "gallery")
