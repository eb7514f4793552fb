"""A user's function at each of many draws, with `M_` set to the draw."""

from collections.abc import Sequence

from dsgecli.arrays import Floats
from dsgecli.language.statements import Statement
from dsgecli.matlab.values import column
from dsgecli.matlab_host.estimation_fields import vector_order
from dsgecli.matlab_host.host import Bridge
from dsgecli.priors.estimated import Estimated
from dsgecli.state.estimation_plan import with_estimates

_DRAW, _ROWS = "dsge_draw_", "dsge_rows_"


def call_at_draws(
    host: Bridge, statement: Statement, function: str, estimated: Sequence[Estimated], positions: Floats
) -> None:
    run, interpreter, values, order = host.state, host.interpreter, host.state.values, vector_order(estimated)
    interpreter.place = statement.place

    def execute(text: str) -> None:
        with interpreter.entered():
            interpreter.run_body(interpreter.parse(text).body, interpreter.base)

    execute(f"{_ROWS} = {{}};")
    for position in positions:
        run.keep(with_estimates(values, estimated, position))
        interpreter.base.set(_DRAW, column(position[order]))
        arguments = f"{_DRAW}, M_, options_, oo_, estim_params_, bayestopt_, dataset_, dataset_info"
        execute(f"{_ROWS}(end + 1, :) = {function}({arguments});")
    run.keep(values)
    execute(f"oo_.{statement.keyword}_results = {_ROWS}; clear {_DRAW} {_ROWS}")
