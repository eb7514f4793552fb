"""`dsge query`: about the parameters, or, with dates, about the forecast."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dsgecli.errors import COMMAND_LINE, InputError
from dsgecli.language.scenario_file import Judgement
from dsgecli.results.result import VALUE, Array, Axis, Result
from dsgecli.studies.query import query
from dsgecli.subcommands.fitting import Request
from dsgecli.subcommands.restoring import restore


def answered(request: Request, texts: Sequence[str], judgement: Judgement, paths: int | None) -> Result:
    dated, undated = ([text for text in texts if ("[" in text) == has_date] for has_date in (True, False))
    settings, results = request.settings, []
    if undated:
        if (
            judgement.lines()
            or settings.data is not None
            or settings.parameters
            or settings.options
            or settings.defines
        ):
            message = f"`{undated[0]}` is about the stored posterior, which these flags cannot change"
            raise InputError("bad-query", message, COMMAND_LINE, help="`dsge update` finds the posterior on new data")
        results.append(
            query(request.stored or restore(settings.model or Path("-")), undated, request.probability or 0.9)
        )
    if dated:
        from dsgecli.subcommands.forecasts import events, opened_round

        results.append(events(opened_round(request, paths=paths), dated, judgement))
    arrays = [each.arrays[VALUE] for each in results]
    expressions = Axis("expression", tuple(label for each in arrays for label in each.axes[0].labels))
    whole = Array(np.vstack([each.values for each in arrays]), (expressions, arrays[0].axes[1]))
    return Result("query", {VALUE: whole}, [table for each in results for table in each.tables])
