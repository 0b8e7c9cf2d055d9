"""Nets in files: YAML to write by hand, PNML, GreatSPN projects, and a JSON format."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from eoopn.calls import checked
from eoopn.errors import EoopnError, ModelError, warn
from eoopn.files import PathLike, write_atomically
from eoopn.formats.detection import NET_SUFFIXES, file_start, is_model_file, is_net_file, is_yaml_net
from eoopn.formats.draft import Origin
from eoopn.formats.nets.json_reader import mark_built_in, read_json
from eoopn.formats.nets.json_writer import net_json
from eoopn.formats.nets.pnml_reader import needless_dialect, read_pnml
from eoopn.formats.nets.pnpro import read_pnpro
from eoopn.formats.nets.snakes_in import from_snakes
from eoopn.formats.nets.snakes_out import to_snakes
from eoopn.formats.nets.stochastic import DIALECTS
from eoopn.formats.nets.yaml.reader import as_model_error, read_yaml, with_parameters
from eoopn.formats.safe_xml import error, read_xml, tag
from eoopn.formats.text import MAX_BYTES
from eoopn.petri import Net

__all__ = ["NET_SUFFIXES", "from_snakes", "is_net_file", "load_net", "save_net", "to_snakes"]


@checked
def load_net(
    path: PathLike, *, parameters: Mapping[str, float | str] | None = None, dialect: str | None = None
) -> Net:
    """Read a net from a .net.yaml file, a PNML file, a GreatSPN project, or JSON that `save_net` wrote.

    Args:
        path: The file.
        parameters: Values that replace those in the file: numbers or expressions.
        dialect: "prom" or "pm4py", as these tools give different meanings to the parameters of PNML's
            StochasticPetriNet extension. Without it the file's signs decide, and a warning says which was
            taken.

    Returns:
        The net. If a PNML file gives no timing, its transitions fire at rate 1.

    Raises:
        ModelError: The file cannot be read, or holds something wrong or unsupported, or a dialect was given
            for a file without that extension.

    Example:
        >>> import eoopn, pathlib
        >>> text = '''<pnml><net id="n"><place id="p" initialMarking="2"/><transition id="t"/>
        ...     <arc source="p" target="t"/></net></pnml>'''
        >>> _ = pathlib.Path("drain.pnml").write_text(text)
        >>> eoopn.state_space(eoopn.load_net("drain.pnml")).markings
        3
    """
    net, notes = read_net(path, dialect, parameters)
    for note, origin in notes.items():
        if origin:
            warn(f"{origin}: {note}")
    return net


def read_net(
    path: PathLike, dialect: str | None = None, parameters: Mapping[str, float | str] | None = None
) -> tuple[Net, Mapping[str, Origin | None]]:
    """As `load_net`, for a caller that shows the notes itself; see `PlainNet.notes`."""
    if dialect is not None:
        if not isinstance(dialect, str) or dialect.lower() not in DIALECTS:
            raise ModelError(f"unknown dialect {dialect!r}; choose from {', '.join(DIALECTS)}")
        dialect = dialect.lower()
    if is_model_file(path) and not is_yaml_net(path):
        raise ModelError(
            "this is a model, and no net; read it with eoopn.load, and eoopn.assemble gives its net",
            file=str(path),
        )
    if is_yaml_net(path) or (Path(path).suffix.lower() in (".yaml", ".yml") and not is_net_file(path)):
        if dialect:
            raise needless_dialect(str(path))
        return read_yaml(path, parameters or {}), {}
    with as_model_error(path, parameters or {}):
        is_json = file_start(path).startswith(b"{") or Path(path).suffix.lower() == ".json"
        root = None if is_json else read_xml(path)
        if root is not None and tag(root) not in ("pnml", "project"):
            raise error(root, f"expected a net in <pnml> or GreatSPN's <project>, got <{tag(root)}>")
        if dialect and (root is None or tag(root) != "pnml"):
            raise needless_dialect(str(path))
        if root is None:
            net, notes = read_json(path), {}
        else:
            plain = read_pnml(root, dialect) if tag(root) == "pnml" else read_pnpro(root)
            net, notes = plain.to_net(), plain.notes
        if net.kind == "model" and net.origin is None:  # it does not say what was changed by hand
            mark_built_in(net)
        net = with_parameters(net, parameters or {})
        net.build()
    return net, notes


@checked
def save_net(net: Net, path: PathLike) -> None:
    """Write a net to a file: whole as YAML or JSON, or unfolded as PNML for other tools.

    Args:
        net: The net.
        path: Ends in .net.yaml, .yaml or .yml for YAML, in .net.json or .json for JSON, and in .pnml or .xml
            for PNML. A file that is there is replaced whole, or not at all.

    Raises:
        Unsupported: The format would lose some of the net's meaning. The message names the node.
        NetError: The net is badly wired.
        ModelError: The ending is unknown, or the file cannot be written, or would be too large to read.

    Example:
        >>> import eoopn
        >>> from eoopn.petri import Delay, Net, Put, Take
        >>> net = Net("pump")
        >>> _ = net.place("up", tokens=1), net.place("down")
        >>> _ = net.add(Delay("fail", Take("up"), Put("down"), law=eoopn.Exponential(0.01)))
        >>> eoopn.save_net(net, "pump.pnml")
        >>> list(eoopn.load_net("pump.pnml").transitions)
        ['fail']
    """
    if (suffix := Path(path).suffix.lower()) not in (".yaml", ".yml", ".json", ".pnml", ".xml"):
        raise ModelError(f"a net is saved as .net.yaml, .net.json or .pnml; got {suffix!r}", file=str(path))
    from eoopn.formats.nets.pnml_writer import net_pnml  # it brings in Numba, which reading does without
    from eoopn.formats.nets.yaml.writer import net_yaml

    try:
        if suffix in (".yaml", ".yml"):
            data = net_yaml(net)
        else:
            data = net_json(net, provenance=True) if suffix == ".json" else net_pnml(net)
    except EoopnError as problem:
        problem.file = str(path)
        raise
    if len(data) > MAX_BYTES:
        raise ModelError(
            f"the file would be larger than the {MAX_BYTES >> 20} MB that can be read", file=str(path)
        )
    write_atomically(path, data, resave=True)
