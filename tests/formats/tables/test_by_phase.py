import pytest

import eoopn
from eoopn import Chance, Exponential, ModelError
from eoopn.exact import solve
from tests.formats.tables.samples import TWO_PHASES, workbook
from tests.support import CASES

pytestmark = pytest.mark.filterwarnings("error::eoopn.EoopnWarning")


def test_a_table_laid_out_as_in_wu_2017_gives_the_same_reliability(write):
    write(
        "rates.csv",
        "Failure rates *10⁻³\n\n;Mission A;;;;Mission B;;\nComponents;1;2;3;4;1;2;3\n"
        "c1,c2;0;0,15;0;0,15;0;0,12;0,15\nc3,c4,c5,c6;0;0,3;0,2;0;0;0,2;0\n"
        "c7,c8;0,11;0;0;0,12;0,11;0;0,12\n"
        "g9_10;0,2;0,15;0;0,3;0,2;0;0,3\ng11_12;0,05;0,15;0;0,13;0,05;0;0,13\n",
    )
    whole = eoopn.load(CASES / "two-missions.yaml")
    data = whole.to_dict()
    for mission in data["missions"].values():
        for phase in mission["phases"]:
            del phase["failure"]
    eoopn.save(eoopn.Model.from_dict(data), bare := write("m.yaml", ""))
    model = write("with.yaml", bare.read_text() + "tables: {failure: {file: rates.csv, scale: 1e-3}}\n")
    assert solve(eoopn.load(model)).reliability.value == pytest.approx(
        solve(whole).reliability.value, rel=1e-12
    )


def test_phase_columns_may_come_in_any_order_and_be_left_blank(by_phase):
    found = by_phase("Boost,Component,Remarks,FILL\n2,a,x,1\n,b,,3\n")
    assert found == [{"a": Exponential(1), "b": Exponential(3)}, {"a": Exponential(2)}]


@pytest.mark.parametrize(
    ("kind", "values", "law"),
    [
        ("failure", "MTBF (days)", Exponential(1 / 12)),
        ("failure", "fit", Exponential(0.5e-9)),
        ("failure", "probability", Chance(0.5)),
        ("repair", "mttr", Exponential(2)),
        ("repair", "rate", Exponential(0.5)),
    ],
)
def test_values_says_what_the_numbers_are(by_phase, kind, values, law):
    assert by_phase(",fill\na,0.5\n", f"values: {values}", kind) == [{"a": law}, {}]


def test_a_table_fills_one_phase_of_an_alias_and_yields_to_the_file(by_phase):
    model = "phases:\n- &p {name: fill, duration: 1, works: a, failure: {b: {rate: 9}}}\n"
    model += "- {<<: *p, name: boost}\n"
    found = by_phase("name,fill,boost\na,1,\nb,2,2\n", model=model)
    assert found == [{"a": Exponential(1), "b": Exponential(9)}, {"b": Exponential(9)}]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("MTBF of the old plant\nname,fill\na,1\n", ":1: the title says .* values: MTBF"),
        ("Repair rates\nname,fill\na,1\n", ":1: the title says .* reads it for failure"),
        ("Reliability\nname,fill\na,0.99\n", ":1: the title says .* values: reliability"),
        ("Valve rates in FIT\nname,fill\na,1\n", ":1: the title says 'fit', but not clearly"),
        ("Rates x 1e6\nname,fill\na,1\n", ":1: the title says 'x 1e6', which is no sure unit"),
        ("Times in days\nname,fill\na,1\n", ":1: the title says 'in days'"),
        ("name,fill\na,1\nAll rates are doubled at sea.\n", ":3: the footnote says 'doubled'"),
        ("name,fill,boost\n,FIT,\na,1,2\n", ":2: boost: other phases have a unit"),
        (",FIT,\nname,fill,boost\na,1,2\n", ":1: the title says 'fit', but not clearly"),
        ("name,fill\nduration (h),10\na,1\n", ":2: the row 'duration .* seems to be no component"),
        ("name,fill,duty\na,1,0.5\n", ":1: unknown phase 'duty'; choose from fill, boost$"),
        ("name,fill,drain\na,1,2\n", ":1: unknown phase 'drain'.* ignore: .drain"),
        ("name,fill,type\na,1,cold standby\n", ":1: the column 'type'"),
        ("name,fill,boost\na,0,001\n", ":2: fill: 0,001 is split into two cells"),
        ("Duty,0.5,1\nname,fill,boost\na,1,2\n", ":1: the title says 'duty"),
        ("Weibull scale\nname,fill\na,1\n", ":1: the title says .* cannot give such numbers"),
        ("name,fill (FIT)\na,1\n", ":1: unknown phase 'fill .FIT"),
        ("name,fill,bost\na,1,2\n", ":1: unknown phase 'bost'; did you mean 'boost'.$"),
        ("name,fill,1\na,1,2\n", ":1: the phase '1' has two columns"),
        ("name,fill\na,1,2\n", ":2: this row has more cells than the header"),
        ("name,fill\naa,1\n", ":2: unknown component 'aa'; did you mean 'a'"),
    ],
)
def test_a_doubtful_table_by_phase_is_refused(by_phase, table, message):
    with pytest.raises(ModelError, match="t.csv" + message):
        by_phase(table, model="components: {a: {}}\n" + TWO_PHASES)


@pytest.mark.parametrize(
    ("table", "keys", "rate"),
    [
        ("Rates x10^-6\nname,fill\na,2\n", "", 2e-6),
        ("Failure rates per million hours\nname,fill\na,2\n", "", 2e-6),
        ("Rates (1/year)\nname,fill\na,2\n", "", 2 / 8760),
        ("FIT,fill\na,2\n", "", 2e-9),
        ("MTBF,fill\na,2\n", "", 0.5),
        ("Mean time between failures in days\nname,fill\na,2\n", "", 1 / 48),
        (",Failure rate (FIT),\nname,fill,boost\na,2,3\n", "", 2e-9),
        ("name,fill\na,2\n\nNote: all rates in FIT\n", "", 2e-9),
        ("name,fill,boost\n,FIT,1/h\na,2,3\n", "", 2e-9),
        ("name,fill,boost\n,MTBF (h),MTBF (h)\na,2,3\n", "", 0.5),
        ("name,fill,boost,unit\na,2,3,FIT\n", "", 2e-9),
        ("name,fill\na,2 FIT\n", "", 2e-9),
        ("No.,name,Vendor,fill\n1,a,ABB,2\n", "", 2),
        ("name,fill,duty\na,2,0.5\n", "ignore: [duty]", 2),
        ("Reliability data\nname,fill\na,0.002\n", "", 0.002),
        ("Rates x10^-6\nname,fill\na,2\n", "scale: 1e-6", 2e-6),
        ("Rates x10^6\nname,fill\na,2\n", "scale: 1e-6", 2e-6),
        ("Rates per million hours\nname,fill\na,2\n", "scale: 1e-6", 2e-6),
        ("Rates per hour\nname,fill\na,2\n", "scale: 1e-3", 2e-3),
        ("Rates per year\nname,fill\na,2\n", "scale: 1.14e-4", 2.28e-4),
        ("Rates in FIT\nname,fill\na,2\n", "values: FIT, scale: 3", 6e-9),
        ("Rates x 1e-3\nname,fill\na,2\n", "values: rate per year", 2e-3 / 8760),
        ("Rates of the plant, from its MTBF\nname,fill\na,2\n", "values: rate", 2),
        (workbook(FIT=[["name", "fill"], ["a", 2]]), "", 2e-9),
    ],
    ids=lambda each: repr(each)[:30],
)
def test_what_a_table_by_phase_says_of_its_numbers_is_followed(by_phase, table, keys, rate):
    found = by_phase(table, keys)[0]
    assert list(found) == ["a"]
    assert found["a"].rate == pytest.approx(rate, rel=1e-12)


@pytest.mark.parametrize(
    ("title", "keys"),
    [
        ("Rates x 1e-6", "scale: 1e-3"),
        ("Rates per year", "scale: 1e-3"),
        ("Rates per year", "values: FIT"),
        ("MTBF", "values: rate"),
    ],
)
def test_a_title_that_the_model_contradicts_is_refused_unless_left_out(by_phase, title, keys):
    with pytest.raises(ModelError, match=r"t.csv:1: the title says"):
        by_phase(f"{title}\nname,fill\na,2\n", keys)
    assert by_phase(f"{title}\nname,fill\na,2\n", f"{keys}, ignore: {title}") == by_phase(
        "name,fill\na,2", keys
    )


def test_titles_tell_probabilities_in_percent_and_rates_of_repair(by_phase):
    assert by_phase("Probability of failure in %\nname,fill\na,5\n")[0] == {"a": Chance(0.05)}
    assert by_phase("Repair rates\nname,fill\na,4\n", kind="repair")[0] == {"a": Exponential(4)}
    assert by_phase("Times in days\nname,fill\na,2\n", kind="repair")[0] == {"a": Exponential(1 / 48)}


def test_a_phase_may_be_named_like_a_column_of_notes(by_phase):
    found = by_phase("name,fill,reference\na,1,2\n", model=TWO_PHASES.replace("boost", "reference"))
    assert found == [{"a": Exponential(1)}, {"a": Exponential(2)}]


def test_a_rate_merged_over_phases_and_rows_holds_for_each(by_phase):
    rows = [["Rates in FIT"], ["name", "fill", "boost"], ["a", 2], ["b"]]
    both = {"a": Exponential(2e-9), "b": Exponential(2e-9)}
    assert by_phase(workbook(A=rows, merge="A1:C1 B3:C4")) == [both, both]
