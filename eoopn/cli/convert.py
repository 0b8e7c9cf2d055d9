"""`eoopn convert`."""

from __future__ import annotations

import click

from eoopn.cli import options, output
from eoopn.cli.source import Source, takes_model_or_net

_FORMATS = """\b
The ending of OUT chooses the format:
  .yaml .json  a model file, with its trees and tables written out (the net, if FILE is one)
  .xml         an Open-PSA fault tree (PNML, if FILE is a net)
  .dft         a Galileo dynamic fault tree
  .net.yaml    the whole net, to read and edit
  .net.json    the whole net, for programs
  .pnml        the unfolded net"""


@click.command("convert", epilog=_FORMATS)
@takes_model_or_net
@options.output_file("-o", "--output", "target", metavar="OUT", required=True, help="The file to write.")
def command(source: Source, target: str) -> None:
    """Write the model, fault tree or net in FILE in another format, unless meaning would be lost."""
    from eoopn.formats import save
    from eoopn.formats.nets import NET_SUFFIXES, save_net

    if source.is_net or target.lower().endswith(NET_SUFFIXES):
        save_net(source.net(), target)
    else:
        save(source.model(), target)
    output.print_written(target)
