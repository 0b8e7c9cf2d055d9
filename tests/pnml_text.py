"""Pieces of PNML for tests."""


def labelled(kind, id, **labels):
    inner = "".join(f"<{name}><value>{value}</value></{name}>" for name, value in labels.items())
    return f'<{kind} id="{id}">{inner}</{kind}>\n'


def place(id, tokens="", **labels):
    return labelled("place", id, initialMarking=tokens, **labels)


def transition(id, **labels):
    return labelled("transition", id, **labels)


def arc(source, target, weight="", inner="", attributes=""):
    inscription = f"<inscription><text>{weight}</text></inscription>"
    return f'<arc source="{source}" target="{target}" {attributes}>{inscription}{inner}</arc>\n'


MOVE = place("p", 3) + place("q") + transition("t") + arc("p", "t") + arc("t", "q")
