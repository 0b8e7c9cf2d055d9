"""Columns that give no key of the model: each is known to carry no meaning, or is refused."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Container

from eoopn.formats.tables.cells import Cell, Remark
from eoopn.formats.tables.free_text import may_tell
from eoopn.formats.tables.headers import NAMES, bare, spelled
from eoopn.formats.tables.layout import SheetLayout
from eoopn.formats.tables.measures import unit_of
from eoopn.formats.tables.numbers import is_number, is_quantity
from eoopn.formats.tables.statements import statements

_PROSE = re.compile(
    r"(?:.+ )?(?:descriptions?|desc|comments?|notes?|remarks?|sources?|references?|refs?|details"
    r"|justification|costs?|prices?|effects?)"
)
"""Headers that describe, whatever word comes before: `MTBF source`, `repair cost`."""
_DESCRIPTIVE = re.compile(
    r"(?:.+ )?(?:vendor|supplier|manufacturer|mfr|mfg|maker?|brand|oem|location|position|area|zone|room|site"
    r"|plant|building|cabinet|rack|slot|system|subsystem|assembly|function|purpose|label|title|name|id|tag|code"
    r"|designator|designation|refdes|p/?n|s/?n|mpn|sku|nsn|serial|drawing|dwg|document|doc|datasheet|url|link"
    r"|revision|rev|version|date|updated|modified|author|owner|reviewer|engineer|contact|department|material"
    r"|(?:checked|approved|reviewed|prepared|entered|updated|made) by|colou?r|mass|package|footprint"
    r"|currency|page|standard|voltage|power|rating|size|diameter"
    r"|(?:part|serial|item|model|drawing|order|catalog(?:ue)?|tag|asset|stock|article|line|row|id|ref) ?"
    r"(?:number|no|nr|num|#))"
)
_KINDS = re.compile(r"(?:.+ )?(?:type|kind|class|category|family|model|status|technology|criticality)")
"""Headers that mostly describe, but may stand over `cold standby` or `lognormal`."""
_INDEX = re.compile(r"|#|n[or°º]|number|pos|line|row|index|seq|unnamed: 0")
_MULTIPLIERS = re.compile(
    r"\b(?:quantity|qty|count|units|number|multipl\w+|factor|duty|coverage|utili[sz]ation)\b"
)
_COUNTS = re.compile(r"\b(?:quantity|qty|count|units|(?:number|no)\.? of)\b")
_MEANINGFUL = re.compile(
    rf"{_MULTIPLIERS.pattern}|\b(?:beta|ccf|common|dorman\w+|standby|idle|spares?|redundan\w+|voting|interval"
    r"|tests?|inspect\w+|mainten\w+|repair\w*|fail\w*|rates?|mt[bt][fr]|fit|life\w*|age|aging|depend\w*|requires"
    r"|weibull|trigger\w*|parent|backup|active|enabled?|include\w*|exclude\w*|crews?|groups?|phases?|units?|law)\b"
)
_OF_LAWS = re.compile(
    rf"{_MULTIPLIERS.pattern}|\b(?:beta|β|ccf|common cause|dorman\w+|interval|rates?|mt[bt][fr]|fit|life"
    r"|lifetime|afr|(?:un)?availability|probability|pfd\w*|pfh|lambda|λ\w*|weibull|sigma|age)\b"
)
_SPECIFICATIONS = re.compile(r"cost|price|size|diameter|rating|power|voltage|package|number|\bno$|/n$|url")
"""Descriptive headers under which `x4` or `per hour` is what one expects."""
_KEYWORD = re.compile(
    r"^(?:yes|no|y|n|true|false|x|on|off|hot|warm|cold|same|normal|fixed|uniform|[✓✔✗])$|\b(?:never|standby|spare"
    r"|redundant|\d ?oo ?\d|(?:non.?)?repairable|weibull|log.?normal|gamma|removed|deleted|excluded|disabled"
    r"|not fitted|dn[pf]|failed|out of service|on demand|dormant|annual\w*|(?:year|month|week|dai)ly)\b"
)


def is_prose(header: str) -> bool:
    """Whether a column holds notes."""
    return bool(_PROSE.fullmatch(bare(header))) and not re.search("cost|price|ref", bare(header))


def is_descriptive(header: str) -> bool:
    """Whether a header alone shows that its column has no bearing on reliability."""
    title = bare(header)
    if (
        title in NAMES
        or _PROSE.fullmatch(title)
        or title in ("failure mode", "failure modes", "weight", "year")
    ):
        return True
    return bool(_DESCRIPTIVE.fullmatch(title)) and not _MEANINGFUL.search(title.removesuffix("number"))


def is_label(header: str) -> bool:
    """Whether a column may just number or classify the rows, which its cells must then bear out."""
    return bool(_KINDS.fullmatch(bare(header)) or _INDEX.fullmatch(bare(header)))


def holds_laws(header: str) -> bool:
    """Whether a column plainly holds or scales the numbers of laws, so that leaving it out is no mend."""
    return bool(_OF_LAWS.search(bare(header)))


def account_for(
    layout: SheetLayout,
    column: int,
    header: str,
    known: Collection[str],
    names: Container[str],
    keys: Collection[str],
) -> None:
    """Refuse a column that is not read, unless it carries no meaning.

    `known` are the headers that it could be a slip for, and `names` the model's parameters and components.
    `keys` are those of the failure laws that the table gives.
    """
    title, label = bare(header), layout.title(column)
    cells = {row.origin: row.cell(column) for row in layout.rows if not row.cell(column).blank}
    shifts = title == "location" and "shape" in keys and all(map(is_number, cells.values()))
    if not _SPECIFICATIONS.search(title):
        _add_asides(layout, column, is_prose(header))
    if is_descriptive(header) and not shifts:  # location is also the third parameter of a Weibull law
        return
    if not cells:  # a header over nothing may be a note beside the table
        layout.add(Remark(layout.header.origin, "note", header))
        return
    if _is_index(layout, column, title) or (
        _MULTIPLIERS.search(title) and all(map(_is_one, cells.values())) and spelled(header) == title
    ):
        return
    near = difflib.get_close_matches(title, known, n=1, cutoff=0.75)
    kinds = _KINDS.fullmatch(title) and not _MEANINGFUL.search(title)
    telling = (
        origin
        for origin, cell in cells.items()
        if _KEYWORD.search(cell.text.casefold()) or (not kinds and _could_matter(cell, names))
    )
    origin = next(telling, None)
    if origin is None and (kinds or not (near or _MEANINGFUL.search(title))):
        if not kinds:
            layout.header.origin.warn(f"the column {label.removeprefix('column ')!r} is not used")
        return
    plainly = holds_laws(header) or not keys or (origin and _names_behaviour(cells[origin].text))
    advice = "" if near or plainly else f"; or, {layout.ignored.advice(label)}"
    if origin is not None and not header:
        raise origin.error(f"the cell {cells[origin].text!r} in {label} has no header; give it one{advice}")
    if _COUNTS.search(title):
        cause = "a row is one component; give each its own row, and a 'group' in common"
    elif near:
        cause = f"it is unknown; did you mean {near[0]!r}? If not, give in the model what it says"
    else:
        example = f", as with {cells[origin].text!r} in row {origin.line}" if origin else ""
        cause = f"it is unknown, and could bear on the result{example}; give in the model what it says"
    raise layout.header.origin.error(f"the column {label!r}: {cause}{advice}")


def _add_asides(layout: SheetLayout, column: int, prose: bool) -> None:
    """A lone word such as Day or Min counts only among notes: elsewhere it is a name."""
    for row in layout.rows:
        text = row.text(column)
        if (
            may_tell(text)
            and not is_quantity(row.cell(column))
            and (not text.isalpha() or (prose and text[2:]))
        ):
            layout.add(Remark(row.origin, "note", text, "aside", row=row))


def _names_behaviour(text: str) -> bool:
    """A word such as "standby", or a unit such as "per year"."""
    return bool(
        _KEYWORD.search(text.casefold()) or (len(text) > 2 and not text[0].isdigit() and unit_of(text))
    )


def _could_matter(cell: Cell, names: Container[str]) -> bool:
    """A number, a unit, a formula, or the name of a parameter or of a component."""
    if is_number(cell) or re.match(r"[<>~≈=x×*]? ?[-+]?\.?\d|=", cell.text):
        return not re.match(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}", cell.text)
    words = re.split(r"[,;|&] ?", cell.text)
    unit = cell.text != "a" and unit_of(cell.text)  # as likely the first of a, b and c as a year
    return bool(unit or any(statements(cell.text)) or all(word in names for word in words))


def _is_one(cell: Cell) -> bool:
    return (cell.number, cell.unit) in ((1, ""), (100, "%")) or bool(
        re.fullmatch(r"1([.,]0{1,2})?|100 ?%", cell.text)
    )


def _is_index(layout: SheetLayout, column: int, title: str) -> bool:
    """Whether a column numbers the rows."""
    if not _INDEX.fullmatch(title):
        return False
    texts = [row.text(column) for row in layout.rows]
    if not all(text.isdecimal() and len(text) < 10 for text in texts):
        return False
    numbers = list(map(int, texts))
    rising = numbers == sorted(set(numbers))
    return (rising and column < layout.names) or title in ("pos", "line", "row", "index", "seq")
