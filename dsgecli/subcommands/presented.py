"""An answer that brings its own charts, since they show more than it prints."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from dsgecli.report.charts import Chart, View
from dsgecli.results.answer import Answer
from dsgecli.state.settings import Settings
from dsgecli.subcommands.fitting import Request


@dataclass(frozen=True)
class Presented(Answer):
    charts: Callable[[View], Iterable[Chart]] = field(kw_only=True)


def answer_under(ask: Callable[[Request], Answer], request: Request, settings: Settings) -> Answer:
    """At one point of a sweep, which draws its own charts."""
    found = ask(replace(request, settings=settings))
    return Answer(found.results, beside=found.beside)
