"""What titles and footnotes say of the numbers is followed or refused."""

import math

import pytest

import eoopn
from eoopn import ModelError
from tests.support import FAULTS

pytestmark = pytest.mark.filterwarnings("error::eoopn.EoopnWarning")
RATES, TIMES = "name,rate,MTTR\na,2,3\n", "name,MTBF,MTTR\na,20,3\n"
PLACES = pytest.mark.parametrize("place", ["{1}\n\n{0}", "{1}\n{0}", "{0}\n{1}\n", "# {1}\n{0}", "{0},{1}\n"])


def test_a_title_in_fit_is_followed():
    result = eoopn.solve(eoopn.load(FAULTS / "csv-title-fit.yaml"))
    assert result.unreliability.value == pytest.approx(-math.expm1(-52e-9 * 1000), rel=1e-9)


@PLACES
@pytest.mark.parametrize(
    ("table", "remark", "expected"),
    [
        (RATES, "All rates in FIT", [5e8, 3]),
        (RATES, "ALL RATES IN FIT", [5e8, 3]),
        (RATES, "Note: failure rates are given per million hours.", [5e5, 3]),
        (RATES, "Note: failure rates per million operating hours", [5e5, 3]),
        (TIMES, "MTBF in khrs", [20000, 3]),
        (RATES, "Table 2. Failure rates ×10⁻⁶", [5e5, 3]),
        (RATES, "Rates (x 1e-6)", [5e5, 3]),
        (RATES, "Rates (10^-6/h)", [5e5, 3]),
        (RATES, "Failures per 10⁶ h", [5e5, 3]),
        (RATES, "λ in 1/yr and MTTR in days", [4380, 72]),
        (RATES, "Rates in % per year", [438000, 3]),
        (TIMES, "All times in days", [480, 72]),
        (TIMES, "MTBF in years, MTTR in hours", [175200, 3]),
        (TIMES, "MTBF and MTTR in days", [480, 72]),
        (TIMES, "Times in days; MTBF in years", [175200, 72]),
        (TIMES, "MTBF in thousands of hours", [20000, 3]),
        (TIMES, "Note: times in hours unless otherwise stated", [20, 3]),
        ("name,rate (1/day)\na,2\n", "Rates x 1e-3", [12000]),
        ("name,rate (1e-6/h)\na,2\n", "Rates x 1e-6", [5e5]),
        ("name,FIT\na,2\n", "Source: handbook values in FIT", [5e8]),
    ],
)
def test_a_clear_statement_of_units_is_followed(parts, means, place, table, remark, expected):
    assert means(place.format(table, remark)) == expected
    assert list(parts(place.format(table, remark)).components) == ["a"]


@PLACES
@pytest.mark.parametrize(
    ("table", "remark"),
    [
        *(
            (RATES, each)
            for each in ("Valve rates in FIT", "Rates are not in FIT", "Rates x 1e6", "Rates per km")
        ),
        *((RATES, each) for each in ("Annual failure rates", "Times in days", "Values x 1e-6", "Rates x 2")),
        *(
            (RATES, each)
            for each in ("Multiply all rates by 3", "Duty cycle: 0.5", "Rates in FIT. Valves only")
        ),
        *(
            (RATES, each)
            for each in ("Rates per hour; rates in FIT", "Rates per 1000 cycles", "Rates in E-6")
        ),
        *((TIMES, each) for each in ("in years", "Alle Zeiten in Tagen", "MTBF of a in years", "MTBF in km")),
        *((TIMES, each) for each in ("Repairs are lognormal", "Add a margin of 20 %", "in days for MTTR")),
        *((TIMES, each) for each in ("MTBF in fortnights", "The time unit is one year", "Two of each")),
        *((RATES, each) for each in ("Rates per calendar year", "Rates per 106 hours", "All rates are fit")),
        ("name,rate (1/h)\na,2\n", "All rates in FIT"),
        ("name,rate,repair rate\na,2,3\n", "All rates in FIT"),
        ("name,probability\na,0.1\n", "Probabilities per year"),
    ],
    ids=lambda each: each[:25],
)
def test_a_remark_that_could_change_the_numbers_is_refused_until_it_is_left_out(parts, place, table, remark):
    with pytest.raises(ModelError, match=r"parts.csv:\d: the (title|footnote) says") as refusal:
        parts(place.format(table, remark))
    written = f"# {remark[:6]}..." if place.startswith("#") else remark
    assert "ignore" not in refusal.value.cause
    assert (
        parts(place.format(table, remark), keys=f'ignore: "{written}"').components == parts(table).components
    )


@pytest.mark.parametrize(
    "title",
    [
        *("Exported 2017-10-23", "Pump(s) and valves", "Best fit to field data", "MTBF at 90% confidence"),
        *("Drawing P-10-3 rev 2", "Data of 10 years", "Mission time: 1000 h", "2 x 100% pumps", "Year 2"),
        *("Rates per hour", "Rates per MIL-HDBK-217F", "Standby generator", "Failure and repair rates"),
        *("Page 1/2", "Reliability data; n/a means unknown", "Plant 1000", "Date:,1 May 2021", "I/O cards"),
    ],
)
def test_a_title_that_says_nothing_of_the_numbers_passes(means, title):
    assert means(f"{title}\n{RATES}") == [0.5, 3]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,rate\na,2\nRates in FIT\nb,3\n", ":3: the note says 'fit', but not clearly"),
        ("name,MTBF*,MTTR\na,2,3\n* times in years\n", ":3: the footnote says 'in years', but not clearly"),
        (",Rev B,,FIT\nname,rate,MTTR,notes\na,2,3,new\n", ":1: the title says 'fit'"),
        (",Rev B,MTBF in years\nname,MTBF,MTTR\na,2,3\n", ":1: the title says 'in years'"),
        ("Component (rates in FIT),rate\na,2\n", ":1: the header says 'fit'"),
        ("Repair rates\nname,rate\na,2\n", ":1: the title says 'repair rates'"),
        ("Weibull fit\nname,MTBF\na,2\n", ":1: the title says 'Weibull'"),
        ("Factor:,2\nname,MTBF\na,2\n", ":1: the title says 'factor"),
    ],
)
def test_a_remark_on_a_part_or_on_another_law_is_refused(parts, table, message):
    with pytest.raises(ModelError, match="parts.csv" + message):
        parts(table)


@pytest.mark.parametrize("header", ["Remarks", "Description", "Source", "Reference", "Function"])
@pytest.mark.parametrize(
    ("text", "quoted"),
    [
        *(("OREDA (per 10^6 h)", "per 1e6 h"), ("OREDA per million hours", "per million hours")),
        *(("Vendor value in FIT", "fit"), ("Handbook, failures per year", "failures per year")),
        *(("Pump (MTTR in days)", "in days"), ("vendor's MTTR is in days", "in days")),
        *(("Qty 4", "qty 4"), ("Capacitor (x12)", "x12"), ("Fans, 2 off", "2 off"), ("4x relay", "4x")),
        *(("duty cycle 25%", "duty cycle 25%"), ("runs 50% of the time", "50% of the time")),
        *(("Has 2 installed in series", "2 installed in series"), ("CCF beta = 0.1", "beta = 0.1")),
    ],
)
def test_a_unit_a_count_or_a_duty_in_a_description_is_refused(parts, header, text, quoted):
    with pytest.raises(ModelError, match=f"parts.csv:2: the .* says '{quoted}'"):
        parts(f'name,rate,MTTR,{header}\na,2,3,"{text}"\n')


@pytest.mark.parametrize(
    "text",
    [
        *("24 V supply", "replaced after 2 years", "50% pump", "2 x 100% pumps", "Heavy duty 24 V motor"),
        *("Duty pump 1", "Flow meter (m3/h)", "Flow rate in l/min", "Level switch (min)", "H2S probe (ppm)"),
        *("Transmitter FIT-101", "Press fit bearing", "Connector X12", "Bolt M8 x 20", "Intel x86", "Qty 1"),
        *("Multiplexer 2", "Power factor 0.8", "Gamma probe", "replaced twice", "inspected 2 times per year"),
        *("vendor quotes 50 FIT", "MTBF 10 years per vendor", "Pump (A)", "Pump, second", "Duty: 100%"),
        *(
            "Response time in ms",
            "Shut-off valve 2",
            "Tachometer (1/min)",
            "Serviced in 2019",
            "per SN 29500",
        ),
    ],
)
def test_an_ordinary_description_passes(means, text):
    assert means(f'name,rate,MTTR,Description\na,2,3,"{text}"\n') == [0.5, 3]


@pytest.mark.parametrize(
    ("table", "mean"),
    [
        ("name,rate (1e-6/h),Source\na,2,OREDA (per 10^6 h)", 5e5),
        ("name,rate (1/h),Source\na,2,converted from FIT", 0.5),
        ("name,MTBF,Source\na,2,OREDA (per 10^6 h)", 2),
        ("name,rate,PFD,Notes\na,2,,\nb,,0.1,PFD per demand", 0.5),
    ],
)
def test_a_unit_in_a_description_that_changes_nothing_passes(means, table, mean):
    assert means(table) == [mean]


def test_percent_in_a_title_is_for_the_probabilities(parts):
    system = parts("Values in %\nname,probability,MTTR\na,5,8\n")
    assert (system.components["a"].failure, system.components["a"].repair.rate) == (eoopn.Chance(0.05), 1 / 8)


def test_a_model_without_a_unit_of_time_takes_one_but_converts_none(parts, means):
    assert means(f"Times in days\n{TIMES}", model="") == [20, 3]
    with pytest.raises(ModelError, match="time_unit must be"):
        parts(f"MTBF in years; MTTR in days\n{TIMES}", "")


def test_a_row_that_is_commented_out_is_left_out(parts):
    assert list(parts("name,rate\n# b,50 FIT\na,2\n").components) == ["a"]


def test_a_component_that_the_model_names_is_never_taken_for_a_note(parts):
    table = "name,rate\na,2\nsource,\nscale,3\nyears,\n"
    model = "defaults: {failure: {rate: 1}}\nblocks: {rest: source & scale & years}\n"
    assert list(parts(table, model).components) == ["a", "source", "scale", "years"]
