"""Pictures and pages. Importing this package loads neither Graphviz nor matplotlib."""

from __future__ import annotations


def mimebundle(subject: object) -> dict[str, str]:
    """What a notebook shows for a net, a model or a result, by media type."""
    return {"text/plain": repr(subject)}
