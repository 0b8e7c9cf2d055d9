"""The player, in a real browser."""

from collections import Counter

import pytest

import eoopn
from eoopn.analysis.traces.tracing import trace
from eoopn.engine.game import TokenGame
from eoopn.petri import And, Net, Put, Take
from eoopn.render import player
from eoopn.render.player import player_frame, save_player
from tests.analysis.traces.test_tracing import lossy_net
from tests.render.pages import awkward
from tests.support import CASES

WALK = """([key, presses]) => Array.from({length: presses}, () => {
  document.body.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
  const {run} = player;
  return JSON.stringify({
    marking: run.places.flatMap(({path}, at) =>
      run.tokens(at).map(({colour, count}) => [path, run.colours[colour].text, count])),
    discs: [...document.querySelectorAll('[data-count][visibility="visible"]')]
      .map((disc) => [run.places[disc.dataset.count].path, Number(disc.querySelector("text").textContent)]),
    drawn: [...document.querySelectorAll("[data-count]")].map((disc) => run.places[disc.dataset.count].path),
    lit: [...document.querySelectorAll(".transition.firing")].map((node) => Number(node.dataset.transition)),
  });
}).map(JSON.parse)"""


def saved(folder, run):
    save_player(run, folder / "run.html")
    return folder / "run.html"


def step(page):
    return int(page.inner_text("#readout").split("firing ")[1].split()[0])


@pytest.fixture(scope="module")
def run():
    return trace(eoopn.load(CASES / "mixed-on-demand-1.yaml"), seed=3)


@pytest.fixture(scope="module")
def path(run, tmp_path_factory):
    return saved(tmp_path_factory.mktemp("player"), run)


def assert_shows_the_engines_markings(page, run):
    """Steps to the end and back again."""
    forwards = page.evaluate(WALK, ["ArrowRight", len(run.firings)])
    backwards = page.evaluate(WALK, ["ArrowLeft", len(run.firings) - 1])
    assert backwards == forwards[-2::-1]
    game = TokenGame(run.net)
    for firing, seen in zip(run.firings, forwards, strict=True):
        game.fire(firing.mode, branch=firing.branch, at=firing.time)
        tokens = Counter(
            (place.name, str(token)) for place in run.net.places for token in game.tokens(place.name)
        )
        assert {(place, text): count for place, text, count in seen["marking"]} == tokens
        assert dict(seen["discs"]) == {place: n for place in seen["drawn"] if (n := len(game.tokens(place)))}
        assert seen["lit"] == [firing.mode.node.number]


def test_a_models_marking_and_firing_at_every_step(visit, run, path):
    page = visit(path)
    page.keyboard.press("f")
    assert_shows_the_engines_markings(page, run)


def test_a_net_whose_tokens_are_replaced_and_cleared(visit, tmp_path):
    run = trace(lossy_net(), seed=1)
    page = visit(saved(tmp_path, run))
    assert_shows_the_engines_markings(page, run)
    page.keyboard.press("End")
    page.click(f'[data-count="{run.net.place("queue")}"]')
    assert page.locator("#inspector .token").all_inner_texts() == ["c", "d"]


def test_buttons_keys_and_the_scrubber(visit, run, path):
    page, steps = visit(path), sorted({event.step for event in run.story.events})
    for button, expected in [
        ("forward", 1),
        ("back", 0),
        ("back", 0),
        ("later", steps[0]),
        ("last", len(run.firings)),
    ]:
        page.click(f"#{button}")
        assert step(page) == expected
    for key, expected in [("ArrowRight", len(run.firings)), ("Home", 0), ("Shift+ArrowRight", steps[0]),
                          ("Shift+ArrowRight", steps[1]), ("Shift+ArrowLeft", steps[0])]:  # fmt: skip
        page.keyboard.press(key)
        assert step(page) == expected
    page.locator("#scrub").fill("900")
    assert step(page) == sum(firing.time <= 0.45 * run.end for firing in run.firings)
    page.locator("#story li").last.click()
    assert step(page) == steps[-1]


def test_playing_and_pausing(visit, path):
    page = visit(path)
    page.select_option("#speed", "20")
    page.keyboard.press("Space")
    page.wait_for_selector("#story .latest")
    page.click("#play")
    paused_at = step(page)
    page.wait_for_timeout(200)
    assert (step(page), page.inner_text("#play")) == (paused_at, "Play")
    assert paused_at > 0


def test_a_click_opens_a_subnet_and_another_inspects_its_token(visit, run, path):
    page, subnet = visit(path), "component u0"
    page.click(f'[data-subnet="{list(run.net.subnets).index(subnet)}"]')
    assert page.inner_text("#crumbs") == f"Overview › {subnet}"
    page.click(f'[data-count="{run.net.place(f"{subnet}/free")}"]')
    assert page.locator("#inspector dd").all_inner_texts() == ["u0", "free", "0", "1"]
    page.keyboard.press("Escape")
    page.keyboard.press("Escape")
    assert (page.is_visible("#inspector"), page.inner_text("#crumbs")) == (False, "Overview")


def test_the_timeline_has_the_missions_and_components_and_seeks(visit, run, path):
    page = visit(path)
    assert page.locator("#rows .row > button").all_inner_texts() == [
        *run.story.missions,
        *run.story.components,
    ]
    page.locator("#rows .track").first.click()
    assert float(page.inner_text("#readout").split()[2]) == pytest.approx(run.end / 2, rel=0.01)


def test_a_subnet_that_there_is_no_room_to_draw_is_listed(visit, tmp_path, run, monkeypatch):
    monkeypatch.setattr(player, "DRAWING_BUDGET", 0)
    page = visit(saved(tmp_path, run))
    page.select_option("#subnets", "component u0")
    assert page.locator(".listing .token").first.inner_text() == "u0 free"


@pytest.mark.parametrize("tokens", [0, 3])
def test_a_run_in_which_no_time_passes(visit, tmp_path, tokens):
    net = Net().place("p", tokens=tokens).place("q").add(And("t", Take("p"), Put("q")))
    page = visit(saved(tmp_path, trace(net)))
    page.locator("#scrub").fill(str(max(tokens, 1)))
    assert step(page) == tokens


def test_names_stay_text(visit, tmp_path):
    run = trace(awkward.MODEL, seed=2)
    page = visit(saved(tmp_path, run))
    assert (page.inner_text("h1"), page.title()) == (awkward.TITLE, f"{awkward.TITLE}, seed 2")
    assert page.locator("#rows .row > button").all_inner_texts() == [*awkward.MISSIONS, *awkward.COMPONENTS]
    for told, event in zip(page.locator("#story li").all_text_contents(), run.story.events, strict=True):
        assert told.endswith(event.text)
    for at, name in enumerate(awkward.COMPONENTS):
        page.locator("#rows .component > button").nth(at).click()
        assert page.inner_text("#crumbs b") == f"component {name}"
        assert name in page.text_content("#diagram svg")
    page.keyboard.press("f")
    assert_shows_the_engines_markings(page, run)
    assert (page.locator("script").count(), page.locator("img").count()) == (3, 0)


def test_the_player_works_inside_a_notebook(visit, tmp_path):
    (tmp_path / "cell.html").write_text(f"<meta charset=utf-8>{player_frame(trace(lossy_net()))}", "utf-8")
    frame = visit(tmp_path / "cell.html").frame_locator("iframe")
    frame.locator("#last").click()
    assert frame.locator("#readout").inner_text() == "t = 4 · firing 5 of 5"
