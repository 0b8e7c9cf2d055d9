"""Every column is used, or known to carry no meaning, or refused."""

import re

import pytest

import eoopn
from eoopn import EoopnWarning, Exponential, ModelError, Weibull
from tests.formats.tables.samples import PHASE, workbook
from tests.support import FAULTS

pytestmark = pytest.mark.filterwarnings("error::eoopn.EoopnWarning")


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(
            ("quantity", "2"),
            ("Qty.", "2"),
            ("No. of units", "2"),
            ("n", "2"),
            ("Number", "4"),
            ("units", "10"),
        ),
        *(("duty", "0.5"), ("Duty cycle (%)", "1"), ("coverage", "99%"), ("beta", "0.1"), ("β", "0.05")),
        *(("dormancy factor", "0.1"), ("test interval", "1 year"), ("Proof test", "annual"), ("πE", "4")),
        *(("multiplier", "k"), ("K", "x2"), ("Anzahl", "2"), ("age", "300"), ("sigma", "0.5")),
        *(("unit", "km"), ("unit", "Jahre"), ("basis", "per year"), ("repairable", "no"), ("Used", "no")),
        *(("type", "cold standby"), ("model", "lognormal"), ("status", "removed"), ("CCF group", "pumps")),
        *(("distribution", "Weibull"), ("Fed by", "a"), ("Architecture", "2oo3"), ("Weibull location", "50")),
        *(("MTBF (per km)", "5"), ("MTBF upper", "5"), ("availability", "0.99"), ("FIT", "50")),
    ],
)
def test_a_column_that_could_carry_meaning_is_refused_until_it_is_left_out(parts, means, header, cell):
    table = f"name,MTBF,{header}\na,1000,{cell}\n"
    with pytest.raises(ModelError, match=rf"parts.csv:[12]: .*{re.escape(header)}") as refusal:
        parts(table)
    assert ("ignore" in refusal.value.cause) == (header in ("n", "πE", "K", "Anzahl", "Fed by"))
    assert means(table, keys=f'ignore: ["{header}"]') == [1000]


def test_the_entry_that_a_refusal_offers_leaves_the_column_out(parts, means):
    table = "name,MTBF,Flow (m3/h)\na,1000,40\n"
    with pytest.raises(ModelError) as refusal:
        parts(table)
    assert means(table, keys=re.search(r"file: parts.csv, (ignore: .*)}}$", str(refusal.value))[1]) == [1000]


def test_the_only_column_of_numbers_is_not_offered_to_be_left_out(parts):
    with pytest.raises(ModelError, match=r"'Ausfallrate'.* what it says$"):
        parts("name,Ausfallrate\na,0.001\n")


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(
            ("Vendor", "3M"),
            ("Part No.", "4711"),
            ("P/N", "12-500"),
            ("Serial number", "99"),
            ("Location", "2"),
        ),
        *(("Comments", "2 were replaced in 2019"), ("MTBF source", "OREDA"), ("Unit cost (€)", "12.5")),
        *(("Failure mode", "fails to start"), ("Type", "centrifugal"), ("Model", "3196"), ("id", "17")),
        *(("Date", "2020-10-03"), ("Checked by", "JS"), ("quantity", "1"), ("duty", "100%"), ("unit", "pcs")),
        *(("distribution", "Exponential"), ("coverage", ""), ("Weight (kg)", "80"), ("Part number", "007")),
    ],
)
def test_a_column_that_carries_no_meaning_passes(means, header, cell):
    assert means(f"name,MTBF,{header}\na,1000,{cell}\n") == [1000]


def test_beside_a_weibull_law_a_location_may_be_its_shift(parts):
    with pytest.raises(ModelError, match="the column 'location'"):
        parts("name,shape,scale,location\na,2,900,50\n")
    assert parts("name,shape,scale,location,type\na,2,900,Hall 2,Weibull\n").components[
        "a"
    ].failure == Weibull(2, 900)


@pytest.mark.parametrize("header", ["", "#", "No.", "Unnamed: 0"])
def test_rows_may_be_numbered(means, header):
    assert means(f"{header},name,MTBF\n1,a,1000\n2,b,5\n") == [1000]


def test_ignore_leaves_out_rows_and_columns_without_a_header(parts):
    table = workbook(A=[["name", "MTBF"], ["a", 1000, None, 0.5], ["b", "?"]])
    with pytest.raises(ModelError, match=r"\[A\]:2: the cell '0.5' in column D has no header"):
        parts(table)
    assert list(parts(table, keys="ignore: [column D, b]").components) == ["a"]
    with pytest.raises(ModelError, match=r"m.yaml:2: .*ignore\[0\]: .* 'Vendr'; did you mean 'Vendor'"):
        parts("name,MTBF,Vendor\na,1,x\n", keys="ignore: [Vendr]")


@pytest.mark.parametrize(
    "header", ["beta,eta", "β,η (h)", "Weibull beta,Characteristic life [hours]", "Shape (β),Scale η (h)"]
)
def test_beta_beside_eta_is_a_weibull_shape(parts, header):
    assert parts(f"name,{header}\na,2,900\n").components["a"].failure == Weibull(2, 900)


@pytest.mark.parametrize(("header", "cell"), [("reliability", "0.85"), ("Reliability (%)", "85")])
def test_a_reliability_is_the_chance_not_to_fail(write, header, cell):
    write("p.csv", f"name,{header}\na,{cell}\n")
    model = eoopn.load(write("m.yaml", f"components: p.csv\n{PHASE}"))
    assert eoopn.solve(model).reliability.value == pytest.approx(0.85)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("name,rate,MTTR\na,50 FIT,90 min", [2e7, 1.5]),
        ("name,rate,repair rate\na,1e-3/h,2 per day", [1000, 12]),
        ("name,Failure rate λ (FIT)\na,0.5 1/yr", [17520]),
        ("name,failures per year\na,2", [4380]),
        ("name,FIT (1e-9/h),probability (-)\na,50", [2e7]),
        ("name,rate\na,1/1000 h", [1000]),
        ("name,FIT rate\na,50", [2e7]),
        ("name,Mean time between failures,MTTR (days)\na,6 months,2", [4380, 48]),
        ("name,rate (%/yr)\na,5%", [175200]),
        ("name,MTBF,MTTR\na,1000,8:30", [1000, 8.5]),
        ("name,MTBF,MTTR (min)\na,1000,0:30:00", [1000, 0.5]),
        ("name,MTBF,MTTR (hh:mm)\na,1000,36:00", [1000, 36]),
        ("name,MTBF,unit\na,2,years", [17520]),
        ("name,rate,unit,MTTR\na,50,FIT,8", [2e7, 8]),
        ("name,rate (x1e-6),unit\na,2,/day", [1.2e7]),
        ("name,MTBF,MTTR,unit\na,1000,8,h", [1000, 8]),
        ("name,MTBF,MTTR,MTBF unit,MTTR_units\na,2,30,yr,min", [17520, 0.5]),
        ("name,MTBF,unit,MTTR,unit\na,2,yr,30,min", [17520, 0.5]),
        ("name,MTBF,MTTR,time unit\na,100,2,days", [2400, 48]),
        ("Times in hours\nname,MTBF,unit\na,2,years", [17520]),
        ("name,MTBF,MTTR\n,years,[days]\na,2,1", [17520, 24]),
        ("name,rate,MTTR,notes\nunit,10^-6/h,-,text\na,2,1", [5e5, 1]),
        ("name,rate,MTTR\n,1e-6,h\na,2,1", [5e5, 1]),
        (",years,days\nname,MTBF,MTTR\na,2,1", [17520, 24]),
        ("name,Failure,Repair\n,rate,time (days)\na,0.01,2", [100, 48]),
        (",Failure,Repair\nname,rate,rate\na,0.01,0.5", [100, 2]),
        (",,Repair\nname,MTBF,rate\na,100,0.5", [100, 2]),
        ("name,MTBF,,MTTR,\n,value,unit,value,unit\na,2,years,30,min", [17520, 0.5]),
    ],
)
def test_units_are_read_wherever_they_stand(means, table, expected):
    assert means(table) == expected


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,MTBF,MTTR,unit\na,2,8,years", ":2: unit: it says 'years', but not clearly of which"),
        ("name,MTBF (h),unit\na,2,years", ":2: unit: it says 'years', but those numbers have another unit"),
        ("name,MTBF,unit\nb,2,years\na,3,", ":3: unit: the cell is empty"),
        ("name,MTBF,unit\na,2,FIT", ":2: unit: it says 'FIT', which is no sure unit of a mean"),
        ("name,MTBF (h)\n,years\na,2", ":1: the column 'MTBF .* disagrees"),
        ("name,MTBF\n,cycles\na,2", ":1: the column 'MTBF'"),
        ("name,MTBF\na,50 FIT", ":2: MTBF: 'FIT' is not a known unit of a mean"),
        ("name,MTBF\na,5%", ":2: MTBF: '%' is not a known unit"),
        ("name,FIT\na,5%", ":2: FIT: the cell is in '%', and its column has another"),
        ("name,rate x1e-6\na,5/h", ":2: rate x1e-6: the cell is in '/h'"),
        ("name,MTTR (min)\na,1:30", ":2: MTTR .min.: '1:30' could be hours and minutes, or"),
        ("name,MTTR (h:mm)\na,1.30", ":2: .* expected hours and minutes"),
        ("name,rate\na,1:30", ":2: rate: expected a rate, got the time"),
        ("name,MTTR\na,10-12", ":2: MTTR: '10-12' could be a range"),
        ("name,MTBF\na,500¹", ":2: .*'500¹' is neither"),
        ("name,MTBF,notes\na,2,MTBF in years", ":2: the note says 'in years'"),
    ],
)
def test_a_unit_that_leaves_doubt_is_refused(parts, table, message):
    with pytest.raises(ModelError, match="parts.csv" + message):
        parts(table)


def test_a_column_of_units_holds_row_by_row():
    components = eoopn.load(FAULTS / "csv-unitcol.yaml").system.components
    assert [each.failure for each in components.values()] == [Exponential(1 / 17520), Exponential(1 / 5000)]


def test_a_number_that_spills_into_the_notes_is_warned_of():
    with pytest.warns(EoopnWarning, match=r"csv-unq2.csv:2: in the row of 'R1', 1,500 is read as two cells"):
        eoopn.load(FAULTS / "csv-unq2.yaml")


@pytest.mark.parametrize(
    "table",
    [
        "name,MTBF,MTTR,notes\na,1000,2,5\n",
        "name,MTBF,notes\na,12,500\nb,800,new\n",
        "name,MTBF,MTTR,vendor,notes\na,1,500,8,ABB\nb,500,8,ABB,new\n",
        "name,MTBF,MTTR,group\na,1,500,8\nb,500,8,pumps\n",
        "name,MTBF,MTTR,spares\na,900,500,8\nb,500,8\n",
        "name,MTBF,MTTR\na,1,500\n",
        "name,rate,MTTR\na,0,5,\nb,1,\n",
    ],
)
def test_a_comma_that_may_have_split_a_number_is_warned_of(parts, table):
    with pytest.warns(EoopnWarning, match=r"parts.csv:2: in the row of 'a', \d+,\d+ is read as two cells"):
        parts(table)


@pytest.mark.parametrize(
    "table",
    [
        "name,MTBF,MTTR,notes\na,1,000,8\n",
        "name,rate,MTTR,notes\na,0,05,8\n",
        "name,MTBF,MTTR,\na,1,500,8\n",
        "name,MTBF,MTTR,notes\na,1,500,8,new\n",
    ],
)
def test_a_row_that_a_comma_has_surely_broken_is_refused(parts, table):
    with pytest.raises(ModelError, match=r"parts.csv:2: .*comma"):
        parts(table)


@pytest.mark.parametrize(
    "table",
    [
        "name,MTBF,MTTR,notes\na,900,120,new\nb,500,8\n",
        "name,MTBF,MTTR,part no\na,900,120,4711\nb,500,8,4712\n",
        "name,MTBF,MTTR,notes\na,900,120,2 were replaced\n",
        "name;MTBF;MTTR;notes\na;900;120;8\n",
    ],
)
def test_numbers_that_merely_stand_side_by_side_pass(means, table):
    assert means(table) == [900, 120]
