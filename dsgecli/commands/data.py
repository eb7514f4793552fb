"""`data`: the observations for later commands that name no `datafile`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from dsgecli.data.observations import read_observations
from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import Command
from dsgecli.state.files import Files
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class Options(CommandOptions):
    file: str | None = None
    series: str | None = None
    xls_sheet: str | int | None = None
    xls_range: str | None = None
    first_obs: int | str | None = limited(None, minimum=1)
    last_obs: int | str | None = limited(None, minimum=1)
    nobs: int | None = limited(None, minimum=1)


def run(statement: Command, options: Options, values: CurrentValues, files: Files) -> Iterator[Files]:
    place = statement.place
    if bool(options.file) == bool(options.series):
        raise InputError("no-data", "`data` needs either `file` or `series`", place)
    names, cells = values.model.observed or None, options.xls_range
    if files.data is not None:
        table = read_observations(files.data, Path(), names, sheet=options.xls_sheet, cell_range=cells)
        table = table.dated(files.first_date)
    elif options.series:
        table = values.workspace.series(options.series, place)
    else:
        table = files.read(options.file or "", names, place, options.xls_sheet, cells)
    sample = table.until(options.last_obs, place).sample(options.first_obs, options.nobs, place)
    yield replace(files, given=replace(sample, first=1))
