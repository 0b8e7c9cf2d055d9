"""The ready-made model with a parts list, and that list saved again in other ways."""

import csv
import io
import math
import re

import pytest

import eoopn
from eoopn import EoopnWarning, ModelError
from tests.formats.tables.samples import workbook
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("error::eoopn.EoopnWarning")
MODEL, TABLE = (ROOT / "nets" / name for name in ("compressor.yaml", "compressor-parts.csv"))
TITLE, HEADER, *BODY = ROWS = list(csv.reader(TABLE.read_text("utf-8").splitlines()))


def saved(rows, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows(rows)
    return stream.getvalue()


def with_numbers(change):
    return [[change(cell) if re.fullmatch(r"[\d.]+", cell) else cell for cell in row] for row in ROWS]


@pytest.fixture
def reload(write):
    def load(table):
        write(TABLE.name, table)
        return eoopn.load(write(MODEL.name, MODEL.read_bytes())).system

    return load


def test_the_example_has_the_reliability_of_its_parts():
    year, end = 8760, 722
    single = end / (12 * year) + (end / 20000) ** 1.8 + end * 4500e-9 + 720 / (6.25 * year)
    rate, repair = 1 / (1.5 * year), 1 / 8
    # Both pumps last the start; then a repaired pair, whose chance to last has two exponential terms.
    total = 3 * rate + repair
    fast, slow = ((-total + sign * math.sqrt(total**2 - 8 * rate**2)) / 2 for sign in (-1, 1))
    pair = (slow * math.exp(fast * 720) - fast * math.exp(slow * 720)) / (slow - fast)
    expected = math.exp(-single - 4 * rate) * pair
    assert eoopn.solve(eoopn.example("compressor")).reliability.value == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_any_encoding_separator_and_line_end_give_the_same_model(reload, encoding, delimiter, end):
    table = saved(ROWS, delimiter=delimiter, lineterminator=end).encode(encoding)
    assert reload(table) == eoopn.example("compressor").system


RESAVED = {
    "capitals": saved([[TITLE[0].upper()], [cell.upper() for cell in HEADER], *BODY]),
    "lower case": saved([TITLE, [cell.lower() for cell in HEADER], *BODY]),
    "all quoted": saved(ROWS, quoting=csv.QUOTE_ALL),
    "decimal commas": saved(with_numbers(lambda cell: cell.replace(".", ",")), delimiter=";"),
    "quoted decimal commas": saved(with_numbers(lambda cell: cell.replace(".", ","))),
    "thousands": saved(with_numbers(lambda cell: f"{float(cell):,.2f}")),
    "exponents": saved(with_numbers(lambda cell: f"{float(cell):E}")),
    "spaces": saved([[f" {cell}\xa0" for cell in row] for row in ROWS]),
    "columns reversed": saved([row[::-1] for row in ROWS]),
    "margins": saved([[], *(["", *row, ""] for row in ROWS), [""] * 5]),
    "workbook": workbook(Parts=with_numbers(float)),
    "workbook of texts": workbook(Parts=ROWS, merge="A1:I1"),
}


@pytest.mark.parametrize("way", RESAVED)
def test_any_case_and_spelling_of_numbers_give_the_same_model(reload, way):
    assert reload(RESAVED[way]) == eoopn.example("compressor").system


def test_a_save_that_leaves_doubt_is_told_by_its_cause(reload):
    with pytest.warns(EoopnWarning, match="not UTF-8"):
        assert reload(saved(ROWS).encode("cp1252")).components.keys() == {row[0] for row in BODY}
    with pytest.raises(ModelError, match=r"parts.csv:3: .* is there a comma in a number"):
        reload("\n".join(",".join(row) for row in with_numbers(lambda cell: cell.replace(".", ","))))
    thousands = RESAVED["decimal commas"].replace("20000", "20.000")
    assert reload(thousands) == eoopn.example("compressor").system


def test_the_table_is_copied_with_the_model_and_never_over_other_work(cli, tmp_path):
    (mine := tmp_path / TABLE.name).write_text("precious")
    for target in (mine, copy := tmp_path / "copy.yaml"):
        printed = cli("example", "compressor", "-o", target, "--force")
        assert (printed.exit_code, printed.stdout, mine.read_text()) == (2, "", "precious")
        assert TABLE.name in printed.stderr
    assert not copy.exists()
    mine.unlink()
    assert cli("example", "compressor", "-o", copy).exit_code == 0
    assert eoopn.load(copy).system == eoopn.example("compressor").system
    assert TABLE.name in cli("example", "compressor").stderr
