"""The user's function of `irf_matching_file`, which turns the model's responses into those that are matched."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError, ModelError, Place
from dsgecli.matlab.failures import PYTHON_FAILURES, StatementError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.functions import call_program, main_function
from dsgecli.matlab.values import as_reals, as_struct, column, known, tidy
from dsgecli.matlab_host.host import Bridge
from dsgecli.solution.steady_state import SteadyState


def transformed_responses(host: Bridge, function: str, responses: Floats, steady: SteadyState, place: Place) -> Floats:
    """They are (shocks, variables, periods) here, and the other way round for the function."""
    interpreter, structure, order = host.interpreter, host.structures.model, host.structures.layout.order
    given = responses[:, order].T
    structure.trial = steady.parameters.copy()
    try:
        with interpreter.afresh(), interpreter.entered():
            program = interpreter.functions.program_named(function)
            if not (program and (definition := main_function(program)) and definition.outputs):
                help = f"{function}.m begins `function [irfs, failed] = {function}(irfs, M_, options_mom_, ys_)`"
                raise InputError("matlab-error", f"there is no function `{function}`", place, help=help)
            options = as_struct(host.read("options_")) | {"irf": float(len(given))}
            arguments = [tidy(given.copy()), host.read("M_"), options, column(steady.values[order])]
            call = Call(function, interpreter.base, arguments[: len(definition.parameters)], len(definition.outputs))
            found, *flags = (as_reals(known(each)) for each in call_program(program, call))
    except StatementError as error:
        raise error.unknown.error(f"`{function}` cannot give the responses", place) from None
    except PYTHON_FAILURES as error:
        raise InputError("matlab-error", f"`{function}` does not give responses: {error}", place) from None
    finally:
        structure.trial = None
    if flags and flags[0].any():
        raise ModelError("matched-response", f"`{function}` reports that it fails at these parameters", place)
    if found.squeeze().shape != given.squeeze().shape:
        raise InputError("matched-response", f"`{function}` changes the size of the array of responses", place)
    transformed = np.empty_like(responses)
    transformed[:, order] = found.reshape(given.shape).T
    return transformed
