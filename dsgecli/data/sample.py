"""The data as a likelihood sees them."""

from dataclasses import dataclass, replace

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.data.dates import continue_dates


@dataclass(frozen=True, eq=False)
class Sample:
    """`data` is (periods, observables), NaN where missing, and `observed` indexes the model's variables.

    Under `loglinear` the data are logs. With `prefilter` they have lost their `data_means`, and the steady state is
    not taken from them. The first period is number `first_obs` of the data file.
    """

    observed: Ints
    data: Floats
    dates: tuple[str, ...] | None = None
    presample: int = 0
    prefilter: bool = False
    loglinear: bool = False
    first_obs: int = 1
    data_means: tuple[float, ...] = ()
    # The number of periods that the means are of, if the data have been cut or extended since.
    demeaned_periods: int | None = None
    # What is known of the shocks after the last period, (periods, shocks), as deviations.
    announced: Floats | None = None

    @staticmethod
    def empty(observed: Ints, *, prefilter: bool = False) -> "Sample":
        return Sample(observed, np.zeros((0, len(observed))), prefilter=prefilter)

    @property
    def first_time(self) -> float:
        """What multiplies a trend's slope in the first period. Demeaned data have a demeaned trend."""
        return (1 - (self.demeaned_periods or len(self.data))) / 2 if self.prefilter else self.first_obs

    @property
    def values(self) -> Floats:
        """The data with any means put back."""
        return self.data + self.data_means if self.prefilter else self.data

    def until(self, last: int, blank: int = 0) -> "Sample":
        """The first `last` periods, and then `blank` ones with nothing observed."""
        data = np.vstack([self.data[:last], np.full((blank, len(self.observed)), np.nan)])
        later = self.dates and continue_dates(self.dates[:last], blank)
        dates = (*self.dates[:last], *later) if self.dates and later is not None else None
        return replace(self, data=data, dates=dates, demeaned_periods=self.demeaned_periods or len(self.data))
