"""A net built by hand in Python: three machines share one fitter

All data is invented. Run it with `python workshop.py`.
"""

import eoopn
from eoopn.engine import Firings, Reached, TokenGame, Tokens
from eoopn.petri import And, Delay, Net, Put, Read, Take, Token


def machine(name: str, mean_life: float) -> Net:
    """A subnet with two ports: the fitters that all machines share, and the machines that stand still."""
    net = Net(name, kind="machine").port("fitters").port("stopped")
    net.place("working", tokens=Token(name)).place("waiting").place("in repair")
    life, repair = eoopn.Exponential(1 / mean_life), eoopn.Lognormal(mu=1, sigma=0.5)
    return net.add(
        Delay("break down", Take("working"), Put("waiting"), Put("stopped", Token()), law=life),
        And("begin repair", Take("waiting"), Take("fitters"), Put("in repair")),
        Delay(
            "end repair",
            Take("in repair"),
            Take("stopped"),
            Put("working"),
            Put("fitters", Token()),
            law=repair,
        ),
    )


def workshop() -> Net:
    """Ports go to the places of the same name."""
    net = Net("workshop").place("fitters", tokens=1).place("stopped")
    for name, mean_life in {"lathe": 40, "mill": 60, "press": 25}.items():
        net.include(name, machine(name, mean_life))
    return net


if __name__ == "__main__":
    print("One run's first firings:")
    for firing in TokenGame(workshop(), seed=1).run(until=168)[:6]:
        print(" ", firing)
    wanted = {
        "machines stopped, on average": Tokens("stopped"),
        "breakdowns of the press": Firings("press/break down"),
        "chance that all three stop at once": Reached(Read("stopped", count=3)),
    }
    print("Over a week:")
    for name, estimate in eoopn.measure(workshop(), wanted, until=168, runs=200_000, seed=1).items():
        print(f"  {name}: {estimate}")
