"""`unit_root_vars`, the old way to ask for `diffuse_filter` and `steady(nocheck)`."""

from collections.abc import Iterator

from dsgecli.language.options import RememberedOptions
from dsgecli.language.statements import Command
from dsgecli.state.values import CurrentValues


def run(
    statement: Command, values: CurrentValues, remembered: RememberedOptions
) -> Iterator[RememberedOptions | CurrentValues]:
    values.model.select(statement.names)
    yield remembered.with_option("diffuse_filter", True, statement.place)
    yield values.unchecked()
