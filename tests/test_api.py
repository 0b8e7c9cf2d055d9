"""The public surface. A name may be added here, but never taken away."""

import importlib
import re

import pytest

from tests.support import ROOT

PUBLIC = {
    "eoopn": """
        engine formats petri templates
        __version__ EoopnError EoopnWarning ModelError NetError NetResult RunawayError Unsupported
        NEVER Chance Exponential Fixed Gamma Law Lognormal Normal Uniform Weibull
        CommonCause Component Dependency Mission Model Phase Standby Estimate Result
        load save example examples
        simulate solve cut_sets path_sets disjoint_products importance sweep find_target compare uncertainty
        assemble check_net measure solve_net state_space load_net save_net to_snakes from_snakes
        draw trace save_player report plot plot_study result_csv""",
    "eoopn.petri": """
        Net Token Match Except Take Read Inhibit Put Copy Clear Delay And Or NofR Probability Branch By
        Compare Contest Claimant Claim Need""",
    "eoopn.engine": "TokenGame Firing Limits Reached Tokens TokenTime Firings Arrivals",
    "eoopn.templates": """
        assemble component phase_logic phase_execution mission multi_mission Layout Lane BOARD health Request
        Turn""",
}


@pytest.mark.parametrize("package", PUBLIC)
def test_public_names_are_pinned_importable_and_in_the_manual(package):
    module, names = importlib.import_module(package), PUBLIC[package].split()
    assert sorted(module.__all__) == sorted(names)
    assert all(hasattr(module, name) for name in names)
    assert set(names) <= set(re.findall(r"`(\w+)`", (ROOT / "docs" / "api.md").read_text("utf-8")))


INNER = {
    "formats": "example examples load net_schema save schema",
    "formats.nets": "NET_SUFFIXES from_snakes is_net_file load_net save_net to_snakes",
    "render.diagrams": "Diagram draw net_svg",
    "exact": "conditionals cut_sets disjoint_products path_sets solve",
    "exact.bdd": "DisjointProducts MinimalSets conditionals cut_sets disjoint_products path_sets solve",
    "exact.markov": "solve",
    "exact.modular": "solve",
    "engine.states": "StateSpace state_space",
    "model": "CommonCause Component Dependency Mission Model Phase Standby",
}


@pytest.mark.parametrize("package", INNER)
def test_inner_packages_keep_what_they_have_exported(package):
    module, names = importlib.import_module(f"eoopn.{package}"), INNER[package].split()
    assert sorted(module.__all__) == sorted(names)
    assert all(hasattr(module, name) for name in names)


def test_net_svg_numbers_the_nodes_of_a_subnet():
    from eoopn import assemble, example
    from eoopn.render.diagrams import net_svg

    net = assemble(example("pump")).build()
    assert f'data-place="{net.place("component valve/busy")}"' in net_svg(net, "component valve")
