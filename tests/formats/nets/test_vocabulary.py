"""The readers of XML nets account for all that a file holds."""

import copy
import re

import pytest
from lxml import etree

from eoopn import ModelError, Uniform, load_net, save_net, state_space
from eoopn.petri import Delay, Net, Read, Take
from tests.pnml_text import MOVE
from tests.support import FAULTS, PUBLIC, needs_public

pytestmark = pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")

DOT = """<text>1'dot</text><structure>
<numberof><subterm><numberconstant value="1"><positive/></numberconstant>
</subterm><subterm><useroperator declaration="dot"/></subterm></numberof></structure>"""
EXTENSION = """<toolspecific tool="StochasticPetriNet" version="0.2">
<property key="distributionType">EXPONENTIAL</property><property key="distributionParameters">2</property>
<property key="priority">0</property><property key="weight">1.0</property></toolspecific>"""
FILES = {
    "standard": """<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml"><net id="n" type="ptnet">
<name><text>n</text></name><page id="a"><page id="b"><referencePlace id="r" ref="p"/>
<referenceTransition id="s" ref="t"/></page>
<place id="p"><graphics><position x="1" y="2"/></graphics><initialMarking><text>1</text>
<toolspecific tool="org.pnml.tool" version="1.0"><tokengraphics/></toolspecific></initialMarking></place>
<transition id="t"><label><text>go</text></label><toolspecific tool="Any" version="1"><color/></toolspecific>
</transition><arc id="x" source="r" target="s"><inscription><text>1</text></inscription></arc>
<toolspecific tool="nupn" version="1.1"><size places="1"/><structure units="1"/></toolspecific>
</page></net></pnml>""",
    "PIPE": """<pnml><net id="n" type="P/T net">
<token id="Default" enabled="true" red="0" green="0" blue="0"/>
<labels x="1" y="1" border="true"><text>a note</text></labels><stategroup id="g"/>
<definition id="mu" name="mu" expression="2" defType="real" type="text"><graphics/></definition>
<place id="p"><initialMarking><value>Default,1</value></initialMarking><capacity><value>0</value></capacity>
<tagged><value>false</value></tagged></place>
<transition id="t"><orientation><value>0</value></orientation><rate><value>mu</value></rate>
<timed><value>true</value></timed><infiniteServer><value>false</value></infiniteServer>
<priority><value>1</value></priority>
<toolspecific tool="PIPE" version="2.5" rateDefinition="mu"/></transition>
<arc id="x" source="p" target="t"><arcpath id="0" x="1" y="1" curvePoint="false"/><type value="normal"/></arc>
</net></pnml>""",
    "Storm": """<pnml><net id="n"><place id="p"><initialMarking><value>Default,1</value></initialMarking>
<capacity><value>Default,1</value></capacity></place>
<transition id="t"><rate><value>1</value></rate><timed><value>false</value></timed></transition>
<arc id="x" source="p" target="t"><inscription><value>Default,1</value></inscription></arc></net></pnml>""",
    "TAPAAL": f"""<pnml><declaration>
<structure><declarations><namedsort id="dot" name="dot"><dot/></namedsort>
</declarations></structure></declaration><constant name="r" value="2"/><net active="true" id="n">
<place id="p" name="p" displayName="true" initialMarking="1" invariant="&lt; inf" positionX="1" positionY="1">
<type><text>dot</text><structure><usersort declaration="dot"/></structure></type>
<hlinitialMarking>{DOT}</hlinitialMarking></place>
<transition id="t" angle="0" distribution="exponential" rate="r" firingMode="Oldest" infiniteServer="false"
player="0" priority="0" urgent="false" weight="1.0" nameOffsetX="0" nameOffsetY="0"/>
<arc id="x" inscription="[0,inf)" source="p" target="t" type="timed" weight="1">
<hlinscription>{DOT}</hlinscription><arcpath arcPointType="false" id="0" xCoord="1" yCoord="1"/></arc></net>
<query name="q"/><k-bound bound="3"/>
<feature isColored="false" isStochastic="true" isTimed="true"/></pnml>""",
    "ProM": f"""<pnml><net id="n"><toolspecific tool="StochasticPetriNet" version="0.2">
<property key="timeUnit">hours</property></toolspecific><page id="a">
<place id="p"><initialMarking><text>1</text></initialMarking></place><transition id="t">{EXTENSION}
<toolspecific tool="ProM" version="6.4" activity="go" localNodeID="1"/></transition>
<arc id="x" source="p" target="t"><arctype><text>normal</text></arctype></arc></page>
<finalmarkings><marking><place idref="p"><text>0</text></place></marking></finalmarkings></net></pnml>""",
    "PM4Py": f"""<pnml><net id="n"><page id="a"><place id="p"><initialMarking><text>1</text></initialMarking>
</place><transition id="t">{EXTENSION}<readVariable>v</readVariable></transition>
<arc id="x" source="p" target="t"/></page><variables><variable type="int"/></variables></net></pnml>""",
    "SNAKES": """<pnml><snakes version="0.9"/><net id="n"><place id="p"><initialMarking><text>1</text>
</initialMarking><status><name/></status></place><transition id="t"/>
<arc id="p:t" source="p" target="t">
<inscription><text>1</text></inscription></arc><clusters/></net></pnml>""",
    "WoPeD": """<pnml><net id="n"><place id="p"><initialMarking><text>1</text></initialMarking></place>
<transition id="t"><toolspecific tool="WoPeD" version="1.0"><operator id="t" type="101"/><time>0</time>
<timeUnit>1</timeUnit><orientation>1</orientation></toolspecific></transition>
<arc id="x" source="p" target="t"><toolspecific tool="WoPeD" version="1.0"><probability>1.0</probability>
<displayProbabilityOn>false</displayProbabilityOn></toolspecific></arc>
<toolspecific tool="WoPeD" version="1.0">
<bounds/><scale>100</scale><resources/></toolspecific></net></pnml>""",
    "Yasper": """<pnml><net id="n"><toolspecific tool="Yasper" version="1.2"><roles/></toolspecific>
<place id="p"><type><text>channel</text></type><initialMarking><text>1</text></initialMarking></place>
<transition id="t"><type><text>AND</text></type><description><text>goes</text></description>
<toolspecific tool="Yasper" version="1.2"><processingTime><mean><text>0</text></mean></processingTime>
</toolspecific></transition><arc id="x" source="p" target="t"/></net></pnml>""",
    "GreatSPN": """<project name="p" version="121"><gspn name="n" show-color-cmd="false" zoom="150"><nodes>
<constant name="N" consttype="INTEGER" value="1" x="1" y="1"/>
<template name="T" type="REAL" last-binding="2"/>
<place name="p" marking="N" label-x="1" magnets="NONE"/><text-box name="b" bold="true">a note</text-box>
<transition name="t" type="EXP" delay="2" delay-x="1" rotation="1"/></nodes>
<edges><arc kind="INPUT" tail="p" head="t" mult-k="0.5"><point x="1" y="1"/></arc></edges></gspn>
<measures gspn-name="n"/><resource-list/></project>""",
}
NO_MEANING = re.compile(
    "graphics|tokengraphics|color|size|labels|stategroup|query|k-bound|finalmarkings|variables|snakes|status|"
    "clusters|operator|timeUnit|displayProbabilityOn|bounds|scale|resources|description|text-box|measures|"
    "resource-list"
)


def name(element):
    return etree.QName(element).localname


def has_meaning(element):
    above = [element, *element.iterancestors()]
    in_tool = name(element) in ("structure", "orientation") and name(above[1]) == "toolspecific"
    return not in_tool and not any(NO_MEANING.fullmatch(name(each)) for each in above)


@pytest.fixture(params=[*FILES, "eoopn"])
def text(request, tmp_path):
    if request.param != "eoopn":
        return FILES[request.param]
    net = Net().place("p", tokens=1).add(Delay("t", Take("p"), law=Uniform(1, 2)))
    save_net(net.stop_when(Read("p", count=2)), tmp_path / "own.pnml")
    return (tmp_path / "own.pnml").read_text().partition("?>")[2]


def test_layout_and_comments_are_passed_over(load, text):
    assert state_space(load(text, whole=True)).markings == 2


@pytest.mark.parametrize(
    "add",
    [lambda e: e.set("slowdown", "2"), lambda e: etree.SubElement(e, "slowdown")],
    ids=["attribute", "element"],
)
def test_an_unknown_addition_to_any_element_is_refused_by_name(load, text, add):
    root = etree.fromstring(text)
    for at, element in enumerate(root.iter(etree.Element)):
        if has_meaning(element):
            add(list((changed := copy.deepcopy(root)).iter(etree.Element))[at])
            with pytest.raises(ModelError, match="slowdown") as caught:
                load(etree.tostring(changed).decode(), whole=True)
            assert caught.value.file
            assert caught.value.line


@pytest.mark.parametrize(
    ("tool", "old", "new", "cause"),
    [
        ("standard", "<color/>", "<firingTime>3</firingTime>", "the tool 'Any' added, .*<firingTime>"),
        ("standard", '<transition id="t">', '<transition id="t">slow', "the text 'slow'"),
        ("standard", 'type="ptnet"', 'type="continuous"', "fluid places"),
        ("ProM", '"timeUnit"', '"clock"', "the property 'clock' is unknown"),
        ("ProM", "hours", "fortnights", "'fortnights' is unknown"),
        ("PM4Py", '"priority"', '"servers"', "the property 'servers' is unknown"),
        ("PM4Py", '"priority"', '"weight"', "'weight' is given twice"),
        ("PM4Py", "<readV", "<rate><value>3</value></rate><readV", "<rate> contradicts"),
        ("WoPeD", "<time>0", "<time>5", "<time> holds '5': WoPeD's service times"),
        ("WoPeD", "<probability>1.0", "<probability>0.3", "<probability> holds '0.3'"),
        ("Yasper", "<text>0", "<text>4", "processing times"),
        ("Yasper", "AND", "XOR", "'XOR'"),
        ("SNAKES", "<status>", '<type domain="universal"/><status>', "from_snakes"),
        ("TAPAAL", "&lt; inf", "&lt;= 3", "invariant"),
        ("TAPAAL", "[0,inf)", "[1,inf)", "time intervals"),
        ("TAPAAL", 'type="timed"', 'type="transport" transportID="1"', "transport arc"),
        ("TAPAAL", 'isColored="false"', 'isColored="true"', "high-level"),
        ("TAPAAL", 'weight="1">', 'weight="2">', "<hlinscription> gives 1"),
        ("TAPAAL", "<k-bound", '<shared-place name="p"/><k-bound', "shared places"),
        ("TAPAAL", 'active="true"', 'active="false"', "switched off"),
        ("TAPAAL", 'value="2"', 'value="2,3"', "'r', which stands for '2,3'"),
        ("GreatSPN", 'delay="2"', 'delay="T"', "'T' is a <template>"),
        ("GreatSPN", 'delay="2"', 'guard="#p &gt; 1"', "guards"),
        ("GreatSPN", 'marking="N"', 'type="CONTINUOUS"', "fluid"),
    ],
)
def test_what_cannot_be_followed_is_refused_with_its_cause(load, tool, old, new, cause):
    assert old in FILES[tool]
    with pytest.raises(ModelError, match=rf"net\.pnml:\d+: .*{cause}"):
        load(FILES[tool].replace(old, new), whole=True)


def test_another_tool_may_leave_its_name(load):
    assert state_space(load(MOVE, '<toolspecific tool="Tina" version="3.7"/>')).markings == 4


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("prom-module.pnml", "<module>"),
        ("prom-kernel.pnml", "'GAUSSIAN_KERNEL' is not supported"),
        ("pm4py-shifted-gamma.pnml", "a shift other than 0"),
        ("snakes-export-inhibitor.pnml", "<inhibitor> .*SNAKES"),
        ("pipe-definitions.xml", r"'0.5\*#\(up\)'; .*depend on the marking"),
        ("gspn-template.PNPRO", "'K' is a <template>"),
        ("gspn-two-pages.PNPRO", "one <gspn>, and holds 2"),
        ("gspn-flush-arc.PNPRO", "depend on the marking"),
        ("gspn-uniform.PNPRO", r"'Uniform\[1,3\]' is not supported"),
    ],
)
def test_other_tools_features_are_refused_with_their_cause(file, cause):
    with pytest.raises(ModelError, match=cause):
        load_net(FAULTS / file)


@needs_public
def test_public_coloured_nets_are_refused_as_such():
    paths = [*(PUBLIC / "more").glob("*-COL-*.pnml"), *(PUBLIC / "more").glob("*CPN.PNPRO")]
    assert len(paths) == 12
    for path in paths:
        with pytest.raises(ModelError, match=r"(high-level|coloured) nets are not supported"):
            load_net(path)


def test_a_decimal_comma_in_a_rate_is_named(load):
    with pytest.raises(ModelError, match=r"got '0,01'; .* decimal comma"):
        load('<transition id="t"><rate><value>0,01</value></rate></transition>')
