from typing import Any

import click

from dsgecli.cli import round_flags


@click.command("query", context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
@round_flags.with_data
@click.argument("expressions", nargs=-1, required=True)
@round_flags.judgement
def command(expressions: tuple[str, ...], paths: int | None, output_format: str, **given: Any) -> None:
    """Give the posterior of an expression, or the probability of a statement.

    A variable's name stands for its steady state, and `stderr e` for a shock's size.
    With a date it stands for its forecast, and then a model file will do.

    \b
    Example:
      dsge query model.h5 'psi_pi > 1.5 and rho_r < 0.8' 'log(0.5)/log(rho_z)'
      dsge query model.h5 'inflation[2021Q4] > 3' 'any((growth < 0 and growth(-1) < 0)[1:8])'
    """
    # An expression may begin with a minus, so -h is no option here unless it stands alone.
    if "-h" in expressions:
        return click.echo(click.get_current_context().get_help())
    from dsgecli.cli.output import show
    from dsgecli.subcommands.queries import answered

    judgement = round_flags.judgement_from(given)
    show([answered(round_flags.request_from(given), expressions, judgement, paths)], output_format)
