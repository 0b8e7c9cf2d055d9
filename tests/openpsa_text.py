"""Open-PSA files, written in few words."""

from eoopn.exact import solve

TIME = "<system-mission-time/>"
A, B, C = (f'<event name="{name}"/>' for name in "abc")
CHANCES = (0.1, 0.2, 0.3)
XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


def element(tag, *inner):
    body = "".join(each if isinstance(each, str) else f'<float value="{each}"/>' for each in inner)
    return f"<{tag}>{body}</{tag.split()[0]}>"


def define(kind, name, *inner):
    return element(f'define-{kind} name="{name}"', *inner)


def document(*definitions):
    """The first definition is on line 2."""
    return "\n".join(
        ['<opsa-mef><define-fault-tree name="F">', *definitions, "</define-fault-tree></opsa-mef>"]
    )


EVENTS = [define("basic-event", name, chance) for name, chance in zip("abc", CHANCES, strict=True)]
LAM = '<parameter name="lam"/>'


def top_probability(model):
    return solve(model, over_time=False).unreliability.value
