"""What a statement and the command line ask of the likelihood."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from dsgecli.errors import InputError
from dsgecli.language.options import AnyOptions, read_options
from dsgecli.language.statements import Option, Statement
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.model.calibration import Calibration
from dsgecli.priors.joint import JointPrior


@dataclass(frozen=True, eq=False)
class Request:
    """`order` is 1 for a linear model, whatever was asked. `filter` and `particles` are the command line's."""

    statement: Statement
    given: Sequence[Option]
    measured: MeasuredModel
    prior: JointPrior
    order: int = 1
    filter: str | None = None
    particles: int | None = None

    @property
    def start(self) -> Calibration:
        return self.prior.calibration_at(self.prior.start)

    def options(self, kind: type[AnyOptions]) -> AnyOptions:
        """One likelihood's own."""
        return read_options(kind, self.statement.keyword, (), {}, self.given)

    def refuse(self, method: str, features: Iterable[str], help: str = "do without one of the two") -> None:
        """If the model or the data have one of these `MeasuredModel.features`."""
        present = self.measured.features
        refuse_pairs(self.statement, method, {name: present[name] for name in features}, help)


def refuse_pairs(
    statement: Statement, feature: str, obstacles: Mapping[str, object], help: str = "do without one of the two"
) -> None:
    for obstacle in (name for name, is_met in obstacles.items() if is_met):
        named = [name for name in re.findall(r"`(\w+)", f"{feature} {obstacle}") if statement.has_option(name)]
        place = statement.place_of(named[0]) if named else statement.place
        raise InputError("unsupported-option", f"{feature} does not work with {obstacle}", place, help=help)
