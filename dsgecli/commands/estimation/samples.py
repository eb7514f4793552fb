"""A range in `nobs` or `first_obs`: one estimation for each sample."""

from dataclasses import replace

from dsgecli.commands.estimation.options import EstimationOptions
from dsgecli.errors import InputError
from dsgecli.language.statements import Command


def each_sample(statement: Command, options: EstimationOptions) -> list[EstimationOptions]:
    """Growing samples, or a rolling window."""
    lengths, firsts = options.nobs, options.first_obs
    if isinstance(lengths, tuple) and isinstance(firsts, tuple):
        message = "the sample either grows, by a range in `nobs`, or rolls, by one in `first_obs`"
        raise InputError("bad-option-value", message, statement.place_of("nobs"))
    if isinstance(lengths, tuple) and lengths:
        return [replace(options, nobs=each) for each in sorted(set(lengths))]
    if isinstance(firsts, tuple) and firsts:
        return [replace(options, first_obs=each) for each in sorted(set(firsts))]
    return [options]
