"""All that a subcommand has to show."""

from collections.abc import Sequence
from dataclasses import dataclass

from dsgecli.results.result import Result


@dataclass(frozen=True)
class Answer:
    """`context` goes into JSON only, as the steady state does beside responses.

    What is `beside` the results is left out of CSV only, which is one table.
    """

    results: Sequence[Result]
    context: Sequence[Result] = ()
    beside: Sequence[Result] = ()

    @property
    def everything(self) -> list[Result]:
        return [*self.context, *self.results, *self.beside]
