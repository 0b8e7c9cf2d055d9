"""Nothing in an Open-PSA file is dropped unseen."""

import re

import pytest
from lxml import etree

import eoopn
from eoopn import ModelError
from tests.openpsa_text import EVENTS, XI, A, B, define, document, element, top_probability

pytestmark = pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")

EVERY_KIND = f"""<opsa-mef name="M" {XI}>
<label>A model</label>
<attributes><attribute name="author" value="x" type="string"/></attributes>
<xi:include href="more.xml"/>
<define-alignment name="Plant"><define-phase name="Up" time-fraction="1">
  <set-house-event name="h" direction="forward"><constant value="true"/></set-house-event>
</define-phase></define-alignment>
<define-substitution name="s" type="delete-terms">
  <hypothesis><and>{A}{B}</and></hypothesis><target><constant value="false"/></target>
</define-substitution>
<define-CCF-group name="g" model="MGL">
  <members><basic-event name="m"/><basic-event name="n"/></members>
  <distribution><float value="0.1"/></distribution>
  <factors><factor level="2"><float value="0.1"/></factor></factors>
</define-CCF-group>
<define-fault-tree name="F">
  <define-gate name="top"><or>
    <gate name="inner"/><basic-event name="m"/><not><house-event name="h"/></not>
    <atleast min="2">{A}{B}<event name="n" type="basic-event"/></atleast>
  </or></define-gate>
  <define-gate name="unused">
    <xor><nand>{A}</nand><nor>{A}</nor><iff>{A}</iff><imply>{A}{B}</imply></xor>
  </define-gate>
  <define-component name="C" role="public">
    <define-gate name="inner"><cardinality min="1" max="1">{A}{B}</cardinality></define-gate>
  </define-component>
</define-fault-tree>
<model-data>
  <define-house-event name="h"><constant value="false"/></define-house-event>
  <define-basic-event name="a"><exponential><parameter name="p"/><system-mission-time/></exponential>
  </define-basic-event>
  <define-parameter name="p" unit="hours-1"><switch>
    <case><bool value="true"/><uniform-deviate><int value="0"/><float value="0.1"/></uniform-deviate></case>
    <ite><not><pi/></not><extern-function name="f"/>
      <histogram><int value="0"/><bin><int value="1"/><mul><int value="1"/></mul></bin></histogram></ite>
  </switch></define-parameter>
</model-data>
</opsa-mef>"""
PLACES = {
    f"{'' if each.getparent() is None else each.getparent().tag}/{etree.QName(each).localname}": at
    for at, each in enumerate(etree.fromstring(EVERY_KIND).iter())
}
ADDITIONS = {
    "attribute": lambda each: each.set("negate", "true"),
    "attribute in a namespace": lambda each: each.set("{urn:tool}negate", "true"),
    "element": lambda each: etree.SubElement(each, "negate"),
}


@pytest.fixture
def load(write):
    write("more.xml", element("opsa-mef", element("model-data", EVENTS[1])))
    return lambda text: eoopn.load(write("t.xml", text), time=1, top="top", parameters={"Plant": "Up"})


def test_every_kind_of_element_is_read(load):
    assert 0 < top_probability(load(EVERY_KIND)) < 1


@pytest.mark.parametrize("add", ADDITIONS.values(), ids=ADDITIONS)
def test_something_unknown_in_any_element_is_refused_by_name(load, add):
    for at in PLACES.values():
        root = etree.fromstring(EVERY_KIND)
        add(list(root.iter())[at])
        text = etree.tostring(root).decode()
        line = text[: text.index("negate")].count("\n") + 1
        with pytest.raises(ModelError, match=f"t.xml:{line}: .*negate"):
            load(text)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (
            '<float value="0.1"/>',
            '<float value="0.1"><int value="2"/></float>',
            "cannot hold the element <int>",
        ),
        ('<float value="0.1"/>', '<float value="0.1" unit="fit"/>', "unknown attribute 'unit'"),
        ('<atleast min="2"', '<atleast min="2" max="2"', "unknown attribute 'max'"),
        ('<basic-event name="m"/>', '<basic-event name="m" role="private"/>', "unknown attribute 'role'"),
        ("A model", '<define-gate name="x"/>', "<label> cannot hold the element <define-gate>"),
        ('unit="hours-1"', 'unit="days-1"', "unknown unit 'days-1'; choose from"),
        ("delete-terms", "swap", "unknown type 'swap'"),
        ("delete-terms", "exchange-event", "edits cut sets"),
        ("forward", "sideways", "unknown direction 'sideways'"),
        ('href="more.xml"', 'href="more.xml" file="other.xml"', "either 'file' or 'href'"),
        ('href="more.xml"', 'href="more.xml" xml:base="sub/"', "xml:base is not supported"),
        ("<nand>", "<nand><pand/>", "unknown formula <pand>; choose from"),
        (
            "<set-house-event",
            '<set-parameter name="p"/><set-house-event',
            "unknown instruction <set-parameter>",
        ),
    ],
)
def test_a_known_word_in_the_wrong_place_is_refused(load, old, new, cause):
    with pytest.raises(ModelError, match=rf"t.xml:\d+: .*{re.escape(cause)}"):
        load(EVERY_KIND.replace(old, new, 1))


def test_what_only_describes_is_passed_over(write):
    notes = '<label>Pump</label><attributes><attribute name="x" value="12"/></attributes>'
    text = document(define("basic-event", "a", notes, "<!-- new -->", 0.25)).replace(
        "<opsa-mef>",
        '<opsa-mef version="2.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        'xsi:noNamespaceSchemaLocation="mef.xsd">',
    )
    assert top_probability(eoopn.load(write("t.xml", text))) == pytest.approx(0.25)
