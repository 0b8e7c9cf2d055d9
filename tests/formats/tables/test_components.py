import io
import zipfile

import pytest

import eoopn
from eoopn import NEVER, Chance, EoopnWarning, Exponential, ModelError, Weibull
from tests.formats.tables.samples import PHASE, workbook

CLEAN = "name,rate,MTBF,MTTR\na,0.00015,,8.5\nbé,,12500.5,\n"


def test_each_kind_of_column_gives_its_law(parts):
    system = parts(
        "Name,Rate,MTBF,FIT,Probability,Shape,Scale,MTTR,Idle rate,Spares,Group,Description\n"
        "a,lam,,,,,,8,1e-5,2,pumps,Main pump\n"
        "b,,2 days,,,,,,same,,pumps\n"
        "c,,,250\n"
        "d,,,,5%\n"
        "e,,,,,2,900\n",
        "time_unit: h\nparameters: {lam: 0.001}\nblocks: {both: all(pumps)}\n",
    )
    a, b, *_ = system.components.values()
    assert [each.failure for each in system.components.values()] == [
        *(Exponential(0.001), Exponential(1 / 48), Exponential(2.5e-7), Chance(0.05), Weibull(2, 900))
    ]
    assert (a.repair, a.idle_failure, a.spares, b.idle_failure) == (
        Exponential(1 / 8),
        Exponential(1e-5),
        2,
        None,
    )
    assert [each.name for each in system.blocks["both"].inputs] == ["a", "b"]


@pytest.mark.parametrize(
    ("header", "cell", "rate_per_day"),
    [
        ("rate", "2", 2),
        ("Failure rate (1/h)", "2", 48),
        ("λ [h⁻¹]", "2", 48),
        ("rate per year", "730", 2),
        ("rate (FIT)", "1000", 24e-6),
        ("FIT", "1000", 24e-6),
        ("rate (failures per million hours)", "2", 48e-6),
        ("rate (per 10^6 h)", "2", 48e-6),
        ("rate (×10⁻⁶/h)", "2", 48e-6),
        ("rate *10⁻³", "2", 2e-3),
        ("rate", "2×10⁻³", 2e-3),
        ("Failure rate (E-06/h)", "2", 48e-6),
        ("rate (per million operating hours)", "2", 48e-6),
        ("rate", "10E-6", 1e-5),
        ("rate (1/a)", "730", 2),
        ("MTBF [a]", "2", 1 / 730),
        ("MTBF", "2 a", 1 / 730),
        ("MTBF (khrs)", "12", 0.002),
        ("MTBF_hours", "12", 2),
        ("MTTF (1000 h)", "12", 0.002),
        ("MTBF (years)", "12 h", 2),
        ("MTBF", '"1,250,000"', 8e-7),
        ("MTBF", "1 250", 8e-4),
        ("MTBF", "1.250", 0.8),
    ],
)
def test_units_are_converted(parts, header, cell, rate_per_day):
    system = parts(f"name,{header}\na,{cell}\n", "time_unit: day\n")
    assert system.components["a"].failure.rate == pytest.approx(rate_per_day, rel=1e-12)


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace(",", "\t").encode("utf-16-le"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Parts list, revision 2\n,,,\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
        ' NAME , "Rate" ,mtbf,Mttr \n a ,1.5E-04,, 8.5\nbe\u0301,,"12,500.5",-\n',
        "".join(f",{line},\n" for line in CLEAN.splitlines()),
        workbook(
            Notes=[["Read me"]],
            Parts=[
                ["Parts"],
                [],
                ["name", "rate", "MTBF", "MTTR"],
                ["a", 0.00015, None, "8.5"],
                ["bé", None, 12500.5],
            ],
        ),
    ],
    ids=lambda saved: repr(saved[:10]),  # the next bytes of a workbook are the time of its making
)
def test_a_table_reads_the_same_however_it_was_saved(parts, saved):
    assert parts(saved).components == parts(CLEAN).components


def test_a_windows_code_page_is_read_with_a_warning(parts):
    with pytest.warns(EoopnWarning, match=r"parts.csv:3: not UTF-8"):
        assert "bé" in parts(CLEAN.encode("cp1252")).components


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('name,MTBF\na,"1,234"\n', r":2: MTBF: '1,234' could be thousands or a decimal"),
        ("name;MTBF;MTTR\na;1.234;5\n", r":2: MTBF: '1.234' could be thousands or a decimal"),
        ('name,MTBF,MTTR\na,1.234,"0,5"\n', r":2: MTBF: '1.234' could be .* 1234, or else 1234e-3"),
        ('name,MTBF\na,"8,0000"\nb,"25,000"\n', r":3: MTBF: '25,000' could be .* 25000, or else 25$"),
        ('name,MTBF,MTTR\na,"8,000",1.5\nb,"0,5",1\n', r":2: MTBF: '8,000' could be"),
        ("name,rate (10E-6/h)\na,1\n", r":1: .*may mean 10.-6 or 10 × 10.-6, so write 1e-6 or 1e-5$"),
        ("name,rate (per 10E6 h)\na,1\n", r":1: .*write 1e6 or 1e7$"),
        ("name,rate\n,10E-6/h\na,1\n", r":1: .*write 1e-6 or 1e-5$"),
        ("name,rate,unit\na,1,10E-6/h\n", r":2: .*write 1e-6 or 1e-5$"),
        ("Rates in 10E-6/h\nname,rate\na,1\n", r":1: .*write 1e-6 or 1e-5$"),
        ("Rates x10E-6\nname,rate\na,1\n", r":1: .*write 1e-6 or 1e-5$"),
        ("Failures per 10E6 hours\nname,rate\na,1\n", r":1: .*write 1e6 or 1e7$"),
        ("name,MTBF (A)\na,1\n", r":1: .*'A' is not a known unit"),
        ("name,MTBF (a)\na,1\n(a) as the vendor says\n", r":3: .*also means years"),
        ("Thing,MTBF\na,1\n", r":1: expected a header with 'name', or with one of: component, .*ref des"),
        ("name,rate,group\na,1,g\nSum,1,g\n", r":3: the row 'Sum' seems to be no component"),
        ("name,MTBF\na,1,5\n", r":2: this row has more cells than the header"),
        ("name,rate,MTBF\na,1,2\n", r":2: both 'rate' and 'MTBF' are given"),
        ("name,rate,MTRR\na,1,2\n", r":1: the column 'MTRR'.*did you mean 'mttr'"),
        ("name,rate,rate\na,1,\n", r":1: the column 'rate': it appears twice"),
        ("name,rate (per km)\na,1\n", r":1: .*'per km' is not a known unit"),
        ("name,rate x10^6\na,1\n", r":1: .*not a known unit"),
        ("name,rate,qty\na,1,2\n", r":1: .*a row is one component"),
        ("name,rate\na,1\n\na,2\n", r":4: 'a' is listed twice; it is also on line 2"),
        ("name,rate\na,-1\n", r":2: rate: must not be negative"),
        ("name,rate\na,#DIV/0!\n", r":2: .*'#DIV/0!' is neither a number nor a parameter"),
        ("name,probability\na,2\n", r":2: .*must be from 0 to 1"),
        ("name,FIT\na,lam\n", r":2: FIT: expected a number"),
        ('name,rate\na,1\n"b,2\nc,3\n', r":3: not valid CSV"),
        ("name,rate\n,2\na,1\n", r":2: this row has no component name"),
        ("a,1\nb,2\n", r":1: expected a header with 'name'"),
        ("\n,,\n", r":1: the table is empty"),
        (b"name,rate\n\xc3\xa9\xc3\xa9,1\n\xe9,1\n", r":3: the file mixes UTF-8"),
        (b"\xd0\xcf\x11\xe0", r": this is an .xls"),
        (b"PK\x03\x04 cut short", r": not a valid xlsx"),
        (workbook(A=[["name", "rate"], ["a", "=1/8"]]), r"\[A\]:2: .*a formula without a saved value"),
        (
            workbook(A=[["name", "rate"], ["a", 1]], B=[["name", "rate"]]),
            r"\[A\]:1: the sheets 'A', 'B' all fit",
        ),
    ],
    ids=lambda each: each[:30] if isinstance(each, str) else "bytes",
)
def test_a_doubtful_table_is_refused_with_its_line(parts, table, message):
    with pytest.raises(ModelError, match="parts.csv" + message):
        parts(table)


@pytest.mark.parametrize(
    "table",
    [
        'name,MTBF,MTTR\na,"8,000",1.5',
        "name;MTBF;MTTR\na;8.000;1,5",
        'name,MTBF,MTTR\na,"8,000",90 min\nb,"1,250,000",1',
        "Equipment Tag,MTBF,MDT (h)\na,8000,1.5",
        "Ref. Des.,MTBF,Mean down time\na,8000,1.5",
    ],
)
def test_thousands_are_read_once_the_decimal_sign_is_settled_and_so_are_other_headers(means, table):
    assert means(table) == [8000, 1.5]


@pytest.mark.parametrize(
    "footer", ["Prepared by: J. Smith", "Checked by,JS", "Project: North Sea", "Rev,3", "Date,2024-05-12"]
)
def test_a_footer_is_no_component(parts, footer):
    assert list(parts(f"name,rate\na,1\n{footer}\n").components) == ["a"]


def test_a_unit_needs_the_models_unit(parts):
    with pytest.raises(ModelError, match="time_unit must be"):
        parts("name,FIT\na,1\n", "")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,rate,Fluid\na,1,oil\n", "the column 'Fluid' is not used"),
        ("name,rate\na,1\nTotal,1\n", ":3: this row is taken for a total"),
        ("name,rate\na,1\nSum,1\nAverage,1\n", ":[34]: this row is taken for a total or an average"),
        ("Item,name,rate\nSubtotal,,0\n1,a,1\n", ":2: this row is taken for a total"),
        ("name,MTTR\na,8\n", ":1: neither this table nor the model gives its components a failure law"),
        ("name,rate\na,n/a\n", ":2: 'a' has no failure law|:1: neither this table"),
    ],
)
def test_what_is_left_out_is_warned_of(parts, table, message):
    with pytest.warns(EoopnWarning, match=message):
        assert list(parts(table).components) == ["a"]


def test_a_workbook_with_an_entity_is_refused(parts):
    stream = io.BytesIO(workbook(A=[["name", "rate"], ["a", 1]]))
    with zipfile.ZipFile(stream, "a") as archive:
        archive.writestr("extra.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a/>')
    with pytest.raises(ModelError, match="entities"):
        parts(stream.getvalue())


def test_the_model_file_overrides_the_table_and_the_table_the_defaults(parts):
    model = "defaults: {repair: {mean: 1}}\ncomponents: {a: {Failure: never}, own: {}}\n"
    components = parts(CLEAN, model).components
    assert (components["a"].failure, components["a"].repair) == (NEVER, Exponential(1 / 8.5))
    assert components["bé"].repair == components["own"].repair == Exponential(1)


@pytest.mark.parametrize(
    "own",
    [
        "MTBF: 50, mttr: 2",
        "failure_rate: 0.02, Repair rate: 0.5",
        "fit: 2e7, repair: {mean: 2}",
        "mttf: 50, MTTR: 2 h",
    ],
)
def test_the_model_file_overrides_a_column_in_any_spelling_whatever_its_cell_holds(parts, own):
    table = workbook(A=[["name", "rate", "MTTR"], ["a", 7, "#N/A"]])
    a = parts(table, f"time_unit: h\ncomponents: {{a: {{{own}}}}}\n").components["a"]
    assert (a.failure, a.repair) == (Exponential(0.02), Exponential(0.5))


def test_the_table_overrides_defaults_in_any_spelling_and_its_descriptions_are_kept(write):
    write("p.csv", "name,rate,Description\na,7,Main pump\n")
    model = eoopn.load(write("m.yaml", f"defaults: {{mtbf: 5}}\ncomponents: p.csv\n{PHASE}"))
    assert model.system.components["a"].failure == Exponential(7)
    assert model.to_dict()["components"]["a"]["description"] == "Main pump"


def test_a_sheet_is_chosen_by_name_and_a_table_stays_in_the_folder(write):
    write("sub/p.xlsx", workbook(A=[["name", "rate"], ["a", 1]], B=[["name", "rate"], ["a", 2]]))
    model = write("sub/m.yaml", "tables: {components: {file: p.xlsx, sheet: b}}\n" + PHASE)
    assert eoopn.load(model).system.components["a"].failure == Exponential(2)
    write("outside.csv", CLEAN)
    with pytest.raises(ModelError, match=r"m.yaml:1: components: .* outside the model's folder"):
        eoopn.load(write("sub/m.yaml", "components: ../outside.csv\n" + PHASE))
