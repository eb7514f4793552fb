import json
import math
from functools import partial
from pathlib import Path
from typing import Any

import click

from dsgecli.cli import flags
from dsgecli.cli.streams import utf8_output


def _weights(context: click.Context, parameter: click.Parameter, texts: tuple[str, ...]) -> dict[str, float]:
    pairs = (item.partition("=") for text in texts for item in text.split(","))
    try:
        weights = {name.strip(): float(weight) for name, _, weight in pairs}
    except ValueError:
        weights = {"": math.nan}
    if not all(0 <= weight < math.inf for weight in weights.values()):
        raise click.BadParameter("give names and weights that are not negative, as in pi=1,x=0.25")
    return weights


@click.command("policy")
@flags.model_file
@flags.variables
@click.option("--weights", multiple=True, callback=_weights, metavar="A=1,B=2", help="The loss: weights on variances.")
@flags.names("--instrument", "instruments", "The variables that policy sets.")
@click.option("--rule", "rules", multiple=True, metavar="EQUATION", help="A rule; new names in it are coefficients.")
@flags.names("--coefficients", "coefficients", "The rule's parameters to choose.")
@click.option("--discount", type=click.FloatRange(1e-6, 1), metavar="B", help="The planner's discount factor.")
@click.option("--frontier", metavar="VAR", help="Trace the frontier as this variable's weight varies.")
@click.option("--report", type=click.Path(dir_okay=False, path_type=Path), help="Also write this HTML page.")
@click.option("--conditions", is_flag=True, help="Show the first-order conditions under commitment instead.")
@flags.periods("The length of the responses; 20 by default.")
@click.option("--draws", type=click.IntRange(2), metavar="N", help="Posterior draws to use; 300 by default.")
@flags.probability
@flags.jobs
@flags.sweep
def command(output_format: str, report: Path | None, conditions: bool, **given: Any) -> None:
    """Compare commitment, discretion and the best simple rule.

    From a results file it also gives the posterior of each one's loss.

    \b
    Example:
      dsge policy model.mod --rule 'r = a*pi + b*x' --weights pi=1,x=0.25 --report policy.html
    """
    from dsgecli.cli.output import answer, show
    from dsgecli.messages import note
    from dsgecli.subcommands.policy import Request, compare_policies, policies_at

    own = {name: given.pop(name) for name in list(given) if name in Request.__dataclass_fields__}
    settings = flags.settings_from(given)
    if (settings.sweeps or settings.versus) and (report or conditions):
        raise click.UsageError("a sweep goes with neither --report nor --conditions")
    if conditions:
        from dsgecli.errors import Place
        from dsgecli.policy.conditions import conditions_of
        from dsgecli.subcommands.opening import open_run

        texts, latex = conditions_of(open_run(settings).model, Place(str(settings.model or "stdin")))
        return _show_conditions(texts, latex, output_format)
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise click.UsageError(f"the page cannot be written to {report}; give --report a name that ends in .html")
    own["frontier"] = own["frontier"] or ("" if report else None)
    request = Request(settings, **{name: value for name, value in own.items() if value is not None})
    if settings.sweeps or settings.versus:
        return answer(partial(policies_at, request), settings, output_format)
    results, long_names = compare_policies(request)
    if report:
        from dsgecli.policy.page import policy_page
        from dsgecli.report.images import write_file

        name = settings.model.stem if settings.model else "stdin"
        write_file(report, policy_page(name, results, long_names).encode(errors="replace"))
        note(f"wrote {report}")
    show(results, output_format)


def _show_conditions(texts: dict[str, str], latex: str, output_format: str) -> None:
    if output_format == "json":
        print(json.dumps({"planner_conditions": texts}))
    elif output_format == "latex":
        utf8_output().write(latex)
    elif output_format == "csv":
        raise click.UsageError("the conditions are shown as a table, JSON or LaTeX")
    else:
        utf8_output().writelines(f"[name = 'condition for {name}']\n{text};\n" for name, text in texts.items())
