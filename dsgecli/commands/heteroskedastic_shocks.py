"""`heteroskedastic_shocks`: periods of the data in which a shock has another size. Blocks add up."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.commands.shocks import path_values
from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import ShockPath, ShocksBlock
from dsgecli.model.declarations import position_of
from dsgecli.state.values import CurrentValues, UnusualSize


@dataclass(frozen=True)
class Options(CommandOptions):
    overwrite: bool = False


def run(statement: ShocksBlock, options: Options, values: CurrentValues) -> Iterator[CurrentValues]:
    sizes = {} if options.overwrite else dict(values.unusual_sizes)
    for entry in statement.entries:
        if not isinstance(entry, ShockPath) or entry.operation not in ("values", "scales"):
            raise InputError("bad-shock-path", "here a shock takes `periods`, then `values` or `scales`", entry.place)
        shock = position_of(entry.name.name, entry.name.place, values.model.shocks, "a shock")
        for first, numbers in path_values(values, replace(entry, operation="values")):
            if not (np.isfinite(numbers) & (numbers >= 0)).all():
                raise InputError("bad-shock-size", "a standard deviation or its scale is zero or more", entry.place)
            for period, number in enumerate(numbers.tolist(), first):
                size = UnusualSize(number, entry.operation == "scales")
                if sizes.get((period, shock), size).is_scale != size.is_scale:
                    message = f"`{entry.name.name}` has both a value and a scale in period {period}"
                    raise InputError("bad-shock-path", message, entry.place)
                sizes[period, shock] = size
    yield replace(values, unusual_sizes=sizes)
