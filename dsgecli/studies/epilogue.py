"""Decompositions of the `epilogue` block's variables, from those of the model's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError
from dsgecli.language.expressions import names_in
from dsgecli.language.statements import Definition
from dsgecli.model.epilogue import with_epilogue
from dsgecli.results.result import Array
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.over_draws import draws_of


@dataclass(frozen=True, eq=False)
class Epilogue:
    """`fitted` reports every declared variable; `shown` are the names to keep, of either kind."""

    lines: Sequence[Definition]
    shown: tuple[str, ...]
    fitted: FittedModel

    def extended(self, array: Array) -> Array:
        """A source's part is what it alone adds to the formula at the steady state.

        The last source takes the rest, and with it whatever the sources do only together.
        """
        fitted, (variables, sources, time) = self.fitted, array.axes
        (draw,), problem, periods = draws_of(fitted), fitted.problem, len(time.labels)
        for name in (name for line in self.lines for name in names_in(line.value)):
            if name.name in problem.model.shocks:
                message = f"the epilogue cannot be decomposed, since it holds the shock `{name.name}`"
                raise InputError("wrong-kind", message, name.place, help="define a variable that equals it")
        parameters = draw.solved.solution.steady.parameters.tolist()
        constants, levels = (dict(zip(problem.model.parameters, parameters, strict=True)), draw.levels(0, periods))
        added = list(dict.fromkeys(line.targets[0].name for line in self.lines))

        def formulas(deviations: Floats) -> Floats:
            given = dict(zip(problem.model.declared, levels + deviations, strict=True))
            with np.errstate(all="ignore"):
                found = with_epilogue(self.lines, constants, given, periods)
            return np.array([found[name] for name in added])

        alone = [array.values[:, source] for source in range(len(sources.labels) - 1)]
        parts = np.stack([*map(formulas, alone), formulas(array.values.sum(axis=1))], axis=1)
        parts -= formulas(np.zeros_like(levels))[:, None]
        parts[:, -1] -= parts[:, :-1].sum(axis=1)
        rows = dict(zip((*variables.labels, *added), (*array.values, *parts), strict=True))
        return Array(
            np.array([rows[name] for name in self.shown]), (replace(variables, labels=self.shown), sources, time)
        )
