"""Templates in net files: where they are found, what they see, and their limits."""

import pytest

from eoopn import EoopnWarning, ModelError

PART = """
parameters: {size: 1}
ports: {store: 5}
places: {held: size}
transitions:
  use: {take: store, put: held, delay: 1}
"""


def starts(net):
    return {place.name: sum(count for _, count in place.tokens) for place in net.build().places}


def test_nested_and_counted_templates_see_their_own_parameters_and_then_the_files(net_of):
    net = net_of(
        """
        parameters: {n: 2, size: 7}
        templates:
          part: lib/outer.net.yaml
          line:
            parameters: {n: 1}
            ports: [store]
            places: {own: n + size}
            subnets: {part: {template: part, count: n, set: {base: 10 * index}}}
        places: {pool: 3, alarms: 0}
        subnets: {line: {template: line, set: {n: n}, wires: {store: pool}}}
        connect: [{transition: line/part/in/use, put: alarms}]
        """,
        **{
            "lib/outer": "parameters: {base: 0}\nports: [store]\ntemplates: {p: inner.net.yaml}\n"
            "subnets: {in: {template: p, set: {size: base + 1}}}",
            "lib/inner": PART,
        },
    )
    assert starts(net) == {
        "pool": 3,
        "alarms": 0,
        "line/own": 9,
        "line/part1/in/held": 11,
        "line/part2/in/held": 21,
    }
    assert [[arc.place for arc, _ in node.puts] for node in net.build().nodes] == [["held", "alarms"]] * 2


def test_ports_have_their_tokens_only_in_a_net_that_is_run_alone(net_of):
    assert starts(net_of(PART)) == {"store": 5, "held": 1}


USER = "templates: {p: part.net.yaml}\nplaces: {store: 1}\nsubnets:\n  a: {template: p}"


@pytest.mark.parametrize(
    ("text", "part", "message"),
    [
        (USER, PART.replace("put: held", "put: hold"), r"part\.net\.yaml:5: transition 'a/use'.*'held'"),
        (USER, PART.replace("delay", "dealy"), r"part\.net\.yaml:5: .*did you mean 'delay'"),
        (USER, PART + "]", r"part\.net\.yaml:6: not valid YAML"),
        (USER, "", r"part\.net\.yaml:1: the file is empty"),
        (USER, "format: 2\nnew: 1", r"part\.net\.yaml:1: .*upgrade"),
        (USER, PART + "templates: {x: x.net.yaml}", r"part\.net\.yaml:6: .*the file includes itself"),
        (USER.replace("part.", "other."), PART, r"x\.net\.yaml:1: .*no file 'other.net.yaml'"),
        (USER.replace("part.", "../part."), PART, r"x\.net\.yaml:1: .*outside the net's folder"),
        (USER.replace("store", "stock"), PART, r"x\.net\.yaml:4: port 'a/store' is not wired"),
        (USER.replace(": p}", ": pp}"), PART, r"x\.net\.yaml:4: .*did you mean 'p'"),
        (USER.replace(": p}", ": p, set: {sise: 1}}"), PART, r"x\.net\.yaml:4: .*did you mean 'size'"),
        (USER.replace(": p}", ": p, wires: {stor: store}}"), PART, r"x\.net\.yaml:4: .*did you mean 'store'"),
        (USER.replace(": p}", ": p, count: 10001}"), PART, r"x\.net\.yaml:4: .*0 to 10,000"),
        (USER.replace(": p}", ": p, count: 0}"), PART.replace("1}\n", "zz}\n"), r"part\.net\.yaml:1: .*'zz'"),
        (
            USER.partition("\nsubnets")[0],
            PART.replace("put: held", "put: hold"),
            r"part\.net\.yaml:5: .*'held'",
        ),
        (
            "templates:\n  a: {subnets: {x: {template: b}}}\n  b: {subnets: {x: {template: a}}}",
            "",
            "3: .*a → b → a",
        ),
        (USER.replace(": p}", ": p, wires: {store: a/store}}"), PART, r"x\.net\.yaml:4: .*in a circle"),
        (USER, "places: {store: {kind: broadcast}}", r"part\.net\.yaml:1: broadcast place"),
        ("templates: {a: {stop_when: 1}}", "", "only the outermost net"),
    ],
)
def test_a_mistake_points_into_the_file_that_has_it(net_of, text, part, message):
    with pytest.raises(ModelError, match=message):
        net_of(text, part=part)


def test_an_unused_template_is_not_blamed_for_what_its_user_would_give_it(net_of):
    net = net_of("""
    parameters: {lam: {type: gamma, shape: 2, scale: 1}}
    templates:
      a:
        ports: [queue]
        places: {board: {kind: broadcast, tokens: [x]}}
        transitions: {t: {take: {queue: {oldest: true}}, read: board, delay: {rate: lam * tokens("a")}}}
    places: {a: 1}
    """)
    assert starts(net) == {"a": 1}


def test_the_stop_of_an_included_file_gives_a_warning(net_of):
    with pytest.warns(EoopnWarning, match=r"part\.net\.yaml:6: stop_when counts only"):
        net_of(USER, part=PART + "stop_when: held > 2")


def test_doubt_about_the_timing_of_an_included_file_is_kept(net_of):
    assert net_of(USER, part=PART + "timing_refusal: not so").build().timing_refusal == "not so"


def chain(levels, subnets):
    lines = [f"  t{n}: {{subnets: {{{subnets.replace('NEXT', f't{n + 1}')}}}}}" for n in range(levels)]
    return "\n".join(
        ["subnets: {top: {template: t0}}", "templates:", *lines, f"  t{levels}: {{places: {{p: 1}}}}"]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (chain(12, ", ".join(f"s{n}: {{template: NEXT}}" for n in range(10))), "limit of 200,000 nodes"),
        (chain(12, "s: {template: NEXT, count: 10}"), "limit of 200,000 nodes"),
        (chain(3, "s: {template: NEXT, count: 10 * 100}"), "limit of 200,000 nodes"),
        (chain(20, "s: {template: NEXT}"), "limit of 20 levels"),
    ],
    ids=["ten each", "counted", "counted by expressions", "deep"],
)
def test_excess_is_refused_before_the_copies_are_made(net_of, text, message):
    with pytest.raises(ModelError, match=rf"yaml:\d+: .*{message}"):
        net_of(text)


def test_nesting_up_to_the_limit_is_read(net_of):
    assert starts(net_of(chain(19, "s: {template: NEXT}"))) == {"top/" + "s/" * 19 + "p": 1}


def test_no_output_replaces_the_file_of_a_template(net_of, cli, tmp_path):
    net_of(USER, part=PART)
    printed = cli("convert", tmp_path / "x.net.yaml", "-o", tmp_path / "part.net.yaml")
    assert (printed.exit_code, (tmp_path / "part.net.yaml").read_text()) == (2, PART.lstrip())
