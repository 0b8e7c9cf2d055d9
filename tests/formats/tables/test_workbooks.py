"""Cell formats, and all else that a sheet holds beside its values."""

import datetime
import io
import zipfile

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.worksheet.datavalidation import DataValidation

import eoopn
from eoopn import Chance, EoopnWarning, Exponential, ModelError
from tests.formats.tables.samples import rewritten, workbook
from tests.support import FAULTS

pytestmark = pytest.mark.filterwarnings("error::eoopn.EoopnWarning")
PLAIN = [["name", "MTBF", "MTTR", "Vendor"], ["a", 1000, 8, "ABB"], ["b", 500, 4, "ABB"]]


def one_cell(header, cell):
    return workbook(A=[["name", header], ["a", cell]])


def setting(place, **attributes):
    return lambda sheet: [setattr(sheet[place], name, value) for name, value in attributes.items()]


def raised(*texts):
    return CellRichText(texts[0], TextBlock(InlineFont(vertAlign="superscript"), texts[1]), *texts[2:])


def test_cells_formatted_as_percent_under_a_percent_header():
    result = eoopn.solve(eoopn.load(FAULTS / "x-pct.yaml"))
    assert result.unreliability.value == pytest.approx(1 - 0.95 * 0.98)


@pytest.mark.parametrize(("name", "hours"), [("x-merged", [8, 8]), ("x-time", [1.5, 30])])
def test_repair_times_that_are_merged_or_formatted_as_times(name, hours):
    components = eoopn.load(FAULTS / f"{name}.yaml").system.components
    assert [each.repair for each in components.values()] == [Exponential(1 / each) for each in hours]


@pytest.mark.parametrize("header", ["probability", "probability (%)"])
@pytest.mark.parametrize("cell", [(0.05, "0%"), (0.05, "0.0 %"), (5, '0"%"'), (5, r"0\%"), "5%", "5 %"])
def test_a_percentage_counts_once(parts, header, cell):
    assert parts(one_cell(header, cell)).components["a"].failure == Chance(0.05)


@pytest.mark.parametrize(
    ("header", "cell", "hours"),
    [
        ("MTBF", (2, '0 "years"'), 17520),
        ("MTBF (years)", (2, r"0.0\ \y\r"), 17520),
        ("rate", (50, '0.0 "FIT"'), 2e7),
        ("rate", (2, '0"×10⁻⁶/h"'), 5e5),
        ("rate (per year)", (0.05, "0%"), 175200),
        ("rate (% per year)", (0.05, "0%"), 175200),
        ("rate", (0.002, "0.00E+00"), 500),
        ("rate", (0.25, "# ?/?"), 4),
        ("MTBF", (5000, '0,"k"'), 5000),
        ("MTBF (1000 h)", (5000, '0.0,"k"'), 5000),
        ("MTBF", (1234.5, '_(* #,##0_);_(* \\(#,##0\\);_(* "-"??_);_(@_)'), 1234.5),
        ("MTBF", (1234.5, "[Blue]#,##0.00;[Red]-#,##0.00"), 1234.5),
        ("MTBF", (1234.5, "@"), 1234.5),
        ("MTBF", (1 / 3, "h:mm"), 8),
        ("MTBF (days)", (1.5, "[h]:mm"), 36),
        ("MTBF (min)", (1 / 48, "mm:ss"), 0.5),
        ("MTBF", (0.25, "[$-F400]h:mm:ss\\ AM/PM"), 6),
        (raised("rate (per 10", "6", " h)"), 2, 5e5),
        ("rate", raised("2×10", "-3"), 500),
    ],
    ids=str,
)
def test_a_cell_means_what_its_format_shows(means, header, cell, hours):
    assert means(one_cell(header, cell)) == [hours]


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("MTBF", (5000, "#,##0,"), "shows another number than the cell holds"),
        ("MTBF", (50, '[<24]0 "h";0 "days"'), "shows another number"),
        ("MTBF", (5, '0 "cycles"'), "'cycles' is not a known unit"),
        ("MTBF", (5, "[$€-407] 0"), "'€' is not a known unit"),
        ("MTBF (h)", (2, '0 "years"'), "its column has another unit"),
        ("MTBF", (0.5, "0%"), "'%' is not a known unit"),
        ("FIT", (0.5, "0%"), "its column has another unit"),
        ("MTBF", datetime.date(2024, 5, 1), "formatted as a date"),
        ("MTBF", (0.5, "d-mmm"), "formatted as a date"),
        ("MTTR", (8, "h:mm"), "drops whole days"),
        ("MTTR", (0.5, "mm:ss"), "hides the hours"),
        ("MTTR (min)", (0.0625, "h:mm"), "could be hours and minutes, or"),
        ("rate", (0.001, "h:mm:ss"), "expected a rate"),
        ("rate", True, "the logical value TRUE"),
        ("rate", "#N/A", "the error #N/A"),
        ("MTBF", raised("500", "1"), "'500¹' is neither"),
        ("MTBF", CellRichText(TextBlock(InlineFont(strike=True), "5"), "800"), "struck through"),
    ],
    ids=str,
)
def test_a_format_that_leaves_doubt_is_refused(parts, header, cell, message):
    with pytest.raises(ModelError, match=rf"parts.csv\[A\]:2: .*{message}"):
        parts(one_cell(header, cell))


def test_a_formula_gives_its_saved_value_unless_it_was_never_worked_out(parts, means):
    unsaved = one_cell("rate", "=1/8")
    assert means(rewritten(unsaved, "</f><v></v>", "</f><v>0.125</v>")) == [8]
    with pytest.raises(ModelError, match="a formula without a saved value"):
        parts(rewritten(unsaved, "</f><v></v>", "</f><v>0</v>"))


@pytest.mark.parametrize(
    ("rows", "merge", "expected"),
    [
        ([["Times in days"], *PLAIN], "A1:D1", [24000, 192]),
        ([PLAIN[0], ["Pumps"], *PLAIN[1:]], "A2:D2", [1000, 8]),
        ([["name", "MTBF", "MTTR"], [None, "years", "h"], ["a", 1, 8]], "A1:A2", [8760, 8]),
        ([["name", "MTBF", None], [None, "value", "unit"], ["a", 1, "years"]], "A1:A2 B1:C1", [8760]),
        ([[None, "days"], ["name", "MTBF", "MTTR"], ["a", 10, 1]], "B1:C1", [240, 24]),
        ([["name", "MTBF", "Repair"], [None, None, "rate"], ["a", 10, 0.5]], "A1:A2 B1:B2", [10, 2]),
        ([["name", None, "MTBF", None], ["a", None, 1000]], "A1:B1 C1:D1 A2:B2 C2:D2", [1000]),
        ([PLAIN[0], PLAIN[1], [None, None, None, "KSB"]], "A2:A3 B2:B3 C2:C3", [1000, 8]),
        ([["name", "MTBF", "unit"], ["b", 1, "years"], ["a", 2]], "C2:C3", [17520]),
    ],
)
def test_a_merged_cell_holds_for_all_that_it_covers(parts, means, rows, merge, expected):
    assert means(workbook(A=rows, merge=merge)) == expected
    assert set(parts(workbook(A=rows, merge=merge)).components) <= {"a", "b"}


def test_a_merged_group_has_all_its_rows_and_a_merged_name_is_one_component(parts):
    rows = [["name", "rate", "group"], ["a", 1, "pumps"], ["b", 2]]
    system = parts(workbook(A=rows, merge="C2:C3"), "blocks: {both: all(pumps)}\n")
    assert [each.name for each in system.blocks["both"].inputs] == ["a", "b"]
    with pytest.raises(ModelError, match=":3: 'a' is listed twice"):
        parts(workbook(A=rows, merge="A2:A3"))


def test_a_merge_of_the_whole_sheet_is_refused(parts):
    with pytest.raises(ModelError, match="more than 2,000,000 cells"):
        parts(rewritten(workbook(A=PLAIN, merge="F1:G1"), "F1:G1", "F1:XFD1048576"))


def prompt(sheet):
    sheet.add_data_validation(DataValidation(sqref="B2:B9", prompt="Enter years"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (setting("A3", font=Font(strike=True)), ":3: name: the cell is struck through"),
        (setting("C2", font=Font(strike=True)), ":2: MTTR: the cell is struck through"),
        (setting("C1", font=Font(strike=True)), ":1: MTTR: the cell is struck through"),
        (setting("A3", value=datetime.date(2024, 3, 1)), ":3: name: the cell is formatted as a date"),
        (setting("B1", comment=Comment("Ann:\nin years", "Ann")), ":1: the comment says 'in years'"),
        (setting("C3", comment=Comment("days!", "Ann")), ":3: the comment says 'days'"),
        (setting("F1", value="MTBF in years"), ":1: the note says 'in years'"),
        (setting("F2", value="years"), ":2: the cell 'years' in column F has no header"),
        (setting("F6", value="Duty 50 %"), ":6: the footnote says"),
        (prompt, ":2: the comment says 'years'"),
        (
            lambda sheet: setattr(sheet.oddFooter.center, "text", "&BMTBF in years"),
            ": the page header or footer",
        ),
    ],
)
def test_what_is_struck_or_noted_beside_the_numbers_is_refused(parts, change, message):
    with pytest.raises(ModelError, match=rf"parts.csv\[A\]{message}"):
        parts(workbook(A=PLAIN, change=change))


@pytest.mark.parametrize(
    "change",
    [
        setting("D2", font=Font(strike=True), value="#REF!"),
        setting("D2", value=datetime.date(2024, 3, 1)),
        setting("B2", comment=Comment("From the vendor, 2021", "Ann"), font=Font(bold=True, color="FF0000")),
        setting("F1", value="Draft"),
    ],
)
def test_what_has_no_bearing_on_the_numbers_passes(means, change):
    assert means(workbook(A=PLAIN, change=change)) == [1000, 8]


def test_a_text_box_is_a_remark(parts):
    stream = io.BytesIO(workbook(A=PLAIN))
    with zipfile.ZipFile(stream, "a") as archive:
        archive.writestr(
            "xl/worksheets/_rels/sheet2.xml.rels",
            '<Relationships><Relationship Id="r" Type="a/drawing" Target="../d.xml"/></Relationships>',
        )
        archive.writestr("xl/d.xml", "<sp><txBody><p><r><t>MTBF in years</t></r></p></txBody></sp>")
    with pytest.raises(ModelError, match=r"\[A\]: the text box says 'in years'"):
        parts(stream.getvalue())


def test_a_sheets_name_and_a_sheet_of_notes_are_heeded(parts, means):
    assert means(workbook(**{"MTBF (years)": PLAIN})) == [8760000, 8]
    with pytest.raises(ModelError, match=r"\[Days\]: the sheet's name says 'days', but not clearly"):
        parts(workbook(Days=PLAIN))
    with pytest.raises(ModelError, match=r"\[Notes\]:2: the note says 'in days'"):
        parts(workbook(Notes=[["Made in 3 days"], ["All times in days"]], A=PLAIN), keys="sheet: A")


def test_hidden_rows_and_columns_are_read_and_that_is_said(parts, means):
    def hide(sheet):
        sheet.row_dimensions[2].hidden = sheet.column_dimensions["C"].hidden = True

    def filter_out(sheet):
        sheet.row_dimensions[2].hidden, sheet.auto_filter.ref = True, "A1:C3"
        sheet.auto_filter.add_filter_column(0, ["b"])

    with pytest.warns(EoopnWarning) as caught:
        assert means(workbook(A=PLAIN, change=hide)) == [1000, 8]
    assert [str(each.message).partition("[A]")[2] for each in caught] == [
        *(":1: hidden columns are read too: 'MTTR'", ":2: hidden rows are read too: 'a'")
    ]
    grouped = [["name", "MTBF", "group"], ["a", 1000, "pumps"], ["b", 500, "pumps"]]
    with pytest.warns(EoopnWarning), pytest.raises(ModelError, match=":2: this row is hidden, and would add"):
        parts(workbook(A=grouped, change=hide))
    with pytest.warns(EoopnWarning, match="hidden rows"):
        assert means(workbook(A=grouped, change=filter_out)) == [1000]
