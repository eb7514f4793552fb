"""`MODEL.epilogue_dynamic`: the `epilogue` block's variables, added to a `dseries` of the model's."""

from dataclasses import replace

import numpy as np

from dsgecli.errors import InputError
from dsgecli.language.statements import ModelFile
from dsgecli.matlab.failures import MatlabError
from dsgecli.matlab.values import Value, as_vector
from dsgecli.matlab_host.dated.series import DatedSeries
from dsgecli.model.epilogue import epilogue_lines, with_epilogue
from dsgecli.model.model import Model


def epilogue(source: ModelFile, model: Model, parameters: Value, series: Value) -> DatedSeries:
    if not isinstance(series, DatedSeries):
        raise MatlabError("the epilogue takes the parameters and a `dseries`")
    constants = dict(zip(model.parameters, as_vector(parameters).tolist(), strict=True))
    given = dict(zip(series.names, series.data.T, strict=True))
    try:
        columns = with_epilogue(epilogue_lines(source), constants, given, len(series.data))
    except InputError as error:
        raise MatlabError(error.problem.message) from error
    return replace(series, data=np.column_stack(list(columns.values())), names=tuple(columns))
