"""The records of one run of a model file. Only the runner and the bridge to MATLAB see them all."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from dsgecli.language.options import AnyOptions, RememberedOptions
from dsgecli.language.statements import Statement
from dsgecli.model.calibration import Calibration
from dsgecli.model.model import Model
from dsgecli.results.result import Result
from dsgecli.state.findings import Reported
from dsgecli.state.settings import Settings
from dsgecli.state.values import CurrentValues

Record = TypeVar("Record")


class Run:
    """Each record stands under its type, and starts as that type's default."""

    def __init__(self, *records: object) -> None:
        self._records = {type(record): record for record in records}
        self.on_result: Callable[[Result], None] = lambda result: None
        # What must be done once, before the first statement.
        self.prepare: Callable[[], None] | None = None
        self.silent = False

    def __getitem__(self, kind: type[Record]) -> Record:
        if kind not in self._records:
            self._records[kind] = kind()
        return self._records[kind]  # type: ignore[return-value]

    def keep(self, record: object, *, made_from: object = None) -> None:
        """MATLAB code that a command calls may change the record that it was `made_from`; both changes hold."""
        kind = type(record)
        self._records[kind] = record if made_from is None else _merged(self._records[kind], made_from, record)

    def copy(self) -> "Run":
        """The run as it stands, which later statements leave as it is."""
        return Run(*self._records.values())

    def change(self, kind: type[Any], **changes: Any) -> None:
        self.keep(replace(self[kind], **changes))

    def report(self, result: Result) -> None:
        self.keep(Reported((*self[Reported], result)))
        if not self.silent:
            self.on_result(result)

    def options(self, kind: type[AnyOptions], statement: Statement) -> AnyOptions:
        options, remembered = self[RememberedOptions].read(kind, statement, self[Settings].options)
        self.keep(remembered)
        return options

    @property
    def model(self) -> Model:
        return self[Model]

    @property
    def values(self) -> CurrentValues:
        return self[CurrentValues]


def _merged(current: Any, before: Any, after: Any) -> Any:
    if after is before:
        return current
    if current is before or not isinstance(after, CurrentValues | Calibration):
        return after
    records = (current, before, after)
    return replace(after, **{name: _merged(*(getattr(each, name) for each in records)) for name in vars(after)})
