"""The flags that subcommands share, and the settings that they add up to."""

import math
from collections.abc import Callable, Iterable, Mapping
from itertools import accumulate, pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from dsgecli.cli import style
from dsgecli.language.quantities import listed_names, standard_name
from dsgecli.likelihood import FILTERS

if TYPE_CHECKING:
    from dsgecli.language.statements import OptionValue
    from dsgecli.state.settings import Settings

Function = TypeVar("Function", bound=Callable[..., Any])
SAMPLERS = ("rwmh", "block", "independent", "mala", "newton", "nuts", "importance", "smc")
IMAGE_FORMATS = ("png", "svg", "pdf")


def together(*decorators: Callable[[Any], Any]) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _names(context: click.Context, parameter: click.Parameter, values: Iterable[str]) -> tuple[str, ...]:
    return tuple(name for value in values for name in value.replace(",", " ").split())


def _quantities(context: click.Context, parameter: click.Parameter, values: Iterable[str]) -> tuple[str, ...]:
    return tuple(name for value in values for name in listed_names(value))


def _series(context: click.Context, parameter: click.Parameter, values: Iterable[str]) -> tuple[str, ...]:
    """A comma within brackets separates nothing, and a space only separates plain names."""
    texts = []
    for value in values:
        depths = accumulate((each in "([") - (each in ")]") for each in value)
        cuts = [at for at, depth in enumerate(depths) if value[at] == "," and not depth]
        for text in (value[start + 1 : end] for start, end in pairwise([-1, *cuts, len(value)])):
            is_names = all(word.isidentifier() and word not in ("and", "or", "not") for word in text.split())
            texts += text.split() if is_names else [text.strip()]
    return tuple(texts)


def quantities(flag: str, meaning: str) -> Callable[[Function], Function]:
    return click.option(flag, multiple=True, callback=_quantities, metavar="A,B", help=meaning)


def _image(context: click.Context, parameter: click.Parameter, path: Path | None) -> Path | None:
    if path and path.suffix.lower()[1:] not in IMAGE_FORMATS:
        raise click.BadParameter(f"{path} must end in .png, .svg or .pdf")
    return path


output_format = together(
    click.option(
        "--format",
        "output_format",
        type=click.Choice(["table", "csv", "json", "latex"]),
        default="table",
        help="What standard output holds.",
    ),
    style.option("--tables", type=click.Path(file_okay=False, path_type=Path), help="Write a LaTeX file a table here."),
    style.digits,
)
seed = click.option(
    "--seed", type=click.IntRange(0, 2**63 - 1), metavar="N", help="Seed random numbers; the default is fixed."
)
macros = together(
    click.option("-D", "defines", multiple=True, metavar="NAME=VALUE", help="Set a macro variable."),
    click.option("-I", "include_paths", multiple=True, metavar="DIR", type=Path, help="Look for includes here too."),
)
changes = together(
    macros,
    click.option("--set", "parameters", multiple=True, metavar="NAME=VALUE", help="Set a parameter or 'stderr e'."),
    click.option("--target", "targets", multiple=True, metavar="EQUATION", help="Calibrate so that, say, 'k/y = 10'."),
    quantities("--free", "What the targets may move."),
    click.option(
        "--option", "options", multiple=True, metavar="NAME=VALUE", help="Set an option of the file's commands."
    ),
)
model_file = together(
    click.argument("model", type=click.Path(allow_dash=True, readable=False, path_type=Path)),
    changes,
    seed,
    output_format,
)
variables = click.option(
    "--vars", "variables", multiple=True, callback=_names, metavar="A,B", help="Report these variables only."
)
series = click.option(
    "--vars",
    "variables",
    multiple=True,
    callback=_series,
    metavar="A,B",
    help="Report these variables, or expressions such as 'yearly = movsum(growth, 4)'.",
)
impulses = click.option("--impulses", multiple=True, callback=_names, metavar="E,U", help="Report these shocks only.")
order = click.option("--order", type=click.IntRange(1, 3), metavar="N", help="The order of the approximation.")
method = click.option(
    "--method",
    type=click.Choice(["perturbation", "projection", "smolyak", "pea", "pea-grid"]),
    help="The solution method; perturbation by default.",
)
data = click.option(
    "--data", type=click.Path(readable=False), metavar="FILE", help="Data in place of `datafile`; - is standard input."
)
jobs = click.option("--jobs", type=click.IntRange(1), metavar="N", help="Cores to use; all by default.")
output = click.option(
    "-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="The results file; MODEL.h5 by default."
)
particles = together(
    click.option("--filter", type=click.Choice(FILTERS), help="The likelihood's filter."),
    click.option("--particles", type=click.IntRange(2), metavar="N", help="Particles, for smc or a particle filter."),
)
results_file = click.argument("results", type=click.Path(readable=False, path_type=Path))
probability = click.option(
    "--probability", type=click.FloatRange(0.01, 0.9999), metavar="P", help="What intervals cover; 0.9 by default."
)
bands = together(
    click.option("--draws", type=click.IntRange(2), metavar="N", help="Posterior draws for bands; 1000 by default."),
    probability,
)
plot = together(
    click.option(
        "--plot",
        type=click.Path(dir_okay=False, path_type=Path),
        callback=_image,
        help="Also draw the result, as .png, .svg or .pdf.",
    ),
    *style.FIGURE,
)
sweep = together(
    click.option("--sweep", "sweeps", multiple=True, metavar="NAME=A,B", help="Repeat at each value, or at A:STEP:B."),
    click.option("--versus", multiple=True, type=Path, metavar="MODEL", help="Repeat for this model file too."),
)
figures = together(
    variables,
    impulses,
    click.option(
        "--draws", type=click.IntRange(2), metavar="N", help="Draws for bands that the run lacks; 300 by default."
    ),
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
strict = click.option("--strict", is_flag=True, help="Exit with status 4 if the chains have not converged.")
estimating = together(
    output,
    data,
    click.option("--sampler", type=click.Choice(SAMPLERS), help="The posterior sampler; rwmh by default."),
    click.option("--draws", type=click.IntRange(0), metavar="N", help="Draws for each chain."),
    click.option("--chains", type=click.IntRange(1), metavar="N", help="The number of chains."),
    particles,
    jobs,
    scheduler,
    strict,
)


def names(flag: str, parameter: str, meaning: str) -> Callable[[Function], Function]:
    return click.option(flag, parameter, multiple=True, callback=_names, metavar="A,B", help=meaning)


def periods(meaning: str) -> Callable[[Function], Function]:
    return click.option("--periods", type=click.IntRange(1), metavar="N", help=meaning)


def window(
    first: str = "The first period to report.", last: str = "The last period to report."
) -> Callable[[Function], Function]:
    return together(
        click.option("--from", "first", metavar="DATE", help=first),
        click.option("--to", "last", metavar="DATE", help=last),
    )


def settings_from(flags: Mapping[str, Any], **short_forms: "OptionValue | None") -> "Settings":
    """`short_forms` are options with flags of their own, as `--order 1` is `--option order=1`."""
    from dsgecli.state.settings import Settings
    from dsgecli.storage.file_kind import is_results_file

    model = None if str(flags["model"]) == "-" else flags["model"]
    if model is None and flags.get("data") == "-":
        raise click.UsageError("the model and the data cannot both come from standard input")
    if (flags.get("targets") or flags.get("free")) and model and is_results_file(model):
        raise click.UsageError("--target needs a model file: a results file keeps the targets that its run had")
    given = {name: float(value) if type(value) is int else value for name, value in short_forms.items()}
    return Settings(
        **{
            **flags,
            "model": model,
            "defines": defines_from(flags["defines"]),
            "parameters": numbers_from(flags["parameters"], "--set"),
            "options": _options(flags["options"]) | {name: value for name, value in given.items() if value is not None},
        }
    )


def defines_from(texts: Iterable[str]) -> dict[str, str]:
    return {name: value or "true" for name, value in _pairs(texts)}


def _pairs(texts: Iterable[str]) -> list[tuple[str, str]]:
    return [(name.strip(), value.strip()) for name, _, value in (text.partition("=") for text in texts)]


def numbers_from(texts: Iterable[str], flag: str) -> dict[str, float]:
    return {standard_name(name): number_in(name, value, flag) for name, value in _pairs(texts)}


def number_in(name: str, text: str, flag: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise click.UsageError(f"{flag} needs a name and a number, as in `{flag} {name}=0.5`, not {text!r}")


def _options(texts: Iterable[str]) -> dict[str, "OptionValue"]:
    """Read each as the model file would."""
    from dsgecli.errors import InputError
    from dsgecli.language.parser import parse_text

    options: dict[str, OptionValue] = {}
    for text in texts:
        try:
            statements = parse_text(f"estimation({text});").statements
        except InputError:
            statements = ()
        if len(statements) != 1 or not statements[0].options:
            raise click.UsageError(f"--option {text!r} cannot be read; write it as in the file, such as mh_replic=5000")
        options |= {option.name: option.value for option in statements[0].options}
    return options
