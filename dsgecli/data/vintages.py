"""What a later vintage of a sample adds to an earlier one, and what it revises."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsgecli.arrays import Bools, Floats
from dsgecli.data.sample import Sample
from dsgecli.messages import counted


@dataclass(frozen=True, eq=False)
class Vintages:
    old: Sample
    new: Sample

    @property
    def begin_together(self) -> bool:
        old, new = self.old, self.new
        return old.dates[0] == new.dates[0] if old.dates and new.dates else old.first_obs == new.first_obs

    @cached_property
    def before(self) -> Floats:
        """The old values in the new sample's periods."""
        length = len(self.new.data)
        return self.old.until(length, max(length - len(self.old.data), 0)).values

    @property
    def released(self) -> Bools:
        return np.asarray(np.isnan(self.before) & ~np.isnan(self.new.data))

    @property
    def revised(self) -> Bools:
        """A value that was withdrawn is one."""
        return np.asarray(~np.isnan(self.before) & ~np.isclose(self.before, self.new.values, rtol=1e-12, atol=1e-12))

    def describe(self) -> str:
        if not self.begin_together or len(self.new.data) < len(self.old.data):
            return f"The sample has {counted(len(self.new.data), 'period')}, where it had {len(self.old.data)}"
        released, revised = int(self.released.sum()), int(self.revised.sum())
        return f"{counted(released, 'observation')} added, and {revised} revised"
