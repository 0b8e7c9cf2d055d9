"""Damaged files must give a model or a clean error, and nothing else."""

import os
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import eoopn
from eoopn.model import logic, syntax

EXAMPLES = int(os.environ.get("EOOPN_FUZZ_EXAMPLES", "60"))
fuzz = settings(
    max_examples=EXAMPLES,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
pytestmark = pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")

MODEL = """\
time_unit: h
parameters: {lam: 1e-3, x: {type: gamma, shape: 2, scale: 1}, f: 50 FIT}
tables: {components: parts.csv, failure: {file: rates.csv, scale: 1e-3}}
defaults: {repair: {mean: 8 h}}
components: {u: {failure: {rate: lam}}, w: &w {idle_failure: same}, z: *w, P-1: {mtbf: 2 years}}
groups: {g: [a, b]}
standby: {s: {units: [u, w], switch: 0.9}}
common_cause: {c: {failure: {rate: x}, hits: g}}
blocks: {n: {network: {from: i, to: j, directed: no, links: {a: [i, j]}}}, k: {fails: {file: t.dft, top: Q}}}
missions:
  A: {phases: [{name: p, duration: 2, works: "atleast(1, g) & s"}, {name: q, duration: 1, fails: k | n}]}
"""
GALILEO = """\
toplevel "T"; // a note
T vot2 P Q R F;
P wsp e f; R csp G f; G pand h i; Q or l m;
F pdep=0.5 l e; S seq l m; M mutex h m;
e lambda=1 dorm=0; f lambda=2 dorm=0.5; h prob=0.5; i lambda=1 phases=2 dorm=0;
l rate=2 shape=2; m mean=1 stddev=1 repl=1;
"""
OPENPSA = """\
<opsa-mef><define-fault-tree name="F">
<define-gate name="T"><atleast min="2"><gate name="G"/><event name="a"/><house-event name="h"/></atleast>
</define-gate>
<define-gate name="G"><or><basic-event name="b"/><basic-event name="c"/><event name="d"/></or></define-gate>
<define-house-event name="h"><constant value="true"/></define-house-event>
<define-parameter name="p"><lognormal-deviate><float value="0.1"/><int value="3"/><float value="0.95"/>
</lognormal-deviate></define-parameter>
<define-basic-event name="a"><exponential><parameter name="p"/><system-mission-time/></exponential>
</define-basic-event>
<define-basic-event name="d"><periodic-test><float value="0.1"/><float value="2"/><float value="0.3"/>
<float value="0"/><system-mission-time/></periodic-test></define-basic-event>
<define-CCF-group name="g" model="MGL"><members><basic-event name="b"/><basic-event name="c"/></members>
<distribution><float value="0.1"/></distribution><factor level="2"><float value="0.2"/></factor>
</define-CCF-group></define-fault-tree></opsa-mef>"""
FILES = {
    "m.yaml": MODEL,
    "t.dft": GALILEO,
    "t.xml": OPENPSA,
    "parts.csv": 'name;rate (1/h);MTTR;shape;scale;group\na;0,5;2 days;;;y\n"b";;1.250,5;2;3;y\n',
    "rates.csv": ',Mission A,\nname,1,q\n"a,b",0.5,2\nu,never,-\n',
}
ODD = [
    "",
    "0",
    "-1",
    "1e308",
    "1e999",
    "1e-320",
    "9" * 400,
    "nan",
    "null",
    "[]",
    "{}",
    "[a]",
    "\0",
    "é",
    "٣",
    "²",
]


@st.composite
def damaged(draw, text):
    """A few words replaced by others of the file, or by odd values; or a stretch cut out."""
    words = re.findall(r"[\w.-]+|\s+|.", text)
    solid = [at for at, word in enumerate(words) if word[0].isalnum()]
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.sampled_from(solid) | st.integers(0, len(words) - 1))
        length = draw(st.sampled_from([1, 1, 1, 2, 5, 11]))
        new = draw(st.sampled_from(sorted(set(words))) | st.sampled_from(ODD))
        words[at : at + length] = [new, *[""] * (len(words[at : at + length]) - 1)]
    return "".join(words)


def load_cleanly(path):
    try:
        model = eoopn.load(path, time=None if path.suffix == ".yaml" else 1)
    except eoopn.ModelError as error:
        return bool(error.file and error.cause)
    return bool(model.system.components)


@pytest.mark.parametrize("name", FILES)
def test_the_samples_are_valid(write, name):
    paths = {each: write(each, text) for each, text in FILES.items()}
    path = paths["m.yaml" if name.endswith(".csv") else name]
    assert eoopn.load(path, time=None if path.suffix == ".yaml" else 1).system.components


@pytest.mark.parametrize("name", FILES)
@fuzz
@given(data=st.data())
def test_a_damaged_file_gives_a_clean_error(write, name, data):
    paths = {
        each: write(each, data.draw(damaged(text)) if each == name else text) for each, text in FILES.items()
    }
    assert load_cleanly(paths["m.yaml" if name.endswith(".csv") else name])


NET = """\
time_unit: h
parameters: {n: 2, lam: {type: gamma, shape: 2, scale: 1}}
templates:
  part: part.net.yaml
  pair: {ports: [store], subnets: {p: {template: part, count: n, set: {life: 2 * index}}}}
  idle: {places: {a: 1}, transitions: {t: {take: a}}}
places:
  store: [a, {token: {id: b, size: 2, at: {tuple: [1, true]}}, count: n}]
  line: {keep_latest: 3}
  board: {kind: broadcast, tokens: [{id: A, state: asking, task: x}]}
transitions:
  t: {take: {store: {match: [a, {size: {not: 1}}], name: x}},
    put: {line: {set: {size: x.size}}}, weight: by order}
  u: {take: {line: {oldest: true}}, delay: {by: id, values: {a: 1 h, b: {rate: lam}}},
    servers: inf, memory: carry}
  v: {at_least: 1, of: {read: [line, store]}, clear: line, restarts: u,
    branches: [{chance: 0.5, put: store}, {}]}
  w: {take: {store: 2}, put: {store: {count: 2, copy: store, with: {state: s}}},
    guard: {table: [[{store: a}, true]]}}
  c:
    contest: {place: board, rule: adaptive, resources: [r], needs: {k: {any_of: [r]}}, usable: {r: a},
      claimants: {A: {priority: 1, tasks: {x: {need: {at_least: 1, of: [r, {need: k}]}, wants: r}}}}}
subnets: {s: {template: pair, wires: {store: store}}}
connect: [{transition: s/p/wear, put: line}]
stop_when: {read: {line: 3}}
measures: {m: {mean: 'tokens("s/p/up")'}, f: {firings: u}}
"""
NETS = {
    "n.net.yaml": NET,
    "part.net.yaml": "parameters: {life: 1}\nports: {store: 1}\nplaces: {up: 1}\n"
    "transitions: {wear: {take: up, inhibit: store, delay: {type: weibull, shape: 2, scale: life}}}",
}


def test_the_sample_net_is_valid(write):
    path, _ = (write(name, text) for name, text in NETS.items())
    assert eoopn.load_net(path).build().copies


@settings(fuzz, max_examples=EXAMPLES // 4)
@given(data=st.data(), name=st.sampled_from(list(NETS)))
def test_a_damaged_net_gives_a_clean_error(write, name, data):
    path, _ = (write(each, data.draw(damaged(text)) if each == name else text) for each, text in NETS.items())
    try:
        is_clean = bool(eoopn.load_net(path).build())
    except eoopn.ModelError as error:
        is_clean = bool(error.file and error.cause)
    assert is_clean


@fuzz
@given(content=st.binary(max_size=40), name=st.sampled_from(["m.yaml", "t.dft", "t.xml", "t.txt"]))
def test_any_bytes_give_a_clean_error(write, content, name):
    assert load_cleanly(write(name, content))


@fuzz
@given(
    st.lists(
        st.sampled_from([*'ab7()&|*+,"\\ !-', " OR ", "not ", " and ", "atleast(", "any(", "1,", *ODD]),
        max_size=14,
    )
)
def test_the_logic_parser_gives_logic_or_a_clean_error(words):
    try:
        works, fails = (syntax.parse("".join(words), fails=side) for side in (False, True))
    except eoopn.ModelError:
        return
    # The same text as a fault tree is the dual: it occurs with all down if it works with all up.
    assert logic.holds(works, logic.names(works)) != logic.holds(fails, ())
