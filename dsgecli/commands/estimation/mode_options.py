"""The options that concern the mode."""

from dataclasses import dataclass

from dsgecli.estimation.mode_slices import SliceWindow
from dsgecli.language.options import CommandOptions, limited, unsupported
from dsgecli.language.statements import Statement

# Dynare's numbers for its optimisers. One search stands in for the local ones, and one for the global ones.
LOCAL_SEARCHES = (1, 3, 4, 5, 7, 8, 13, 101)
GLOBAL_SEARCHES = (2, 6, 9, 10, 12, 102)


@dataclass(frozen=True)
class ModeOptions(CommandOptions):
    HARMLESS = frozenset({"optim", "silent_optimizer", "use_penalized_objective_for_hessian", "cova_compute"})

    mode_compute: int | str = 4
    additional_optimizer_steps: tuple[int, ...] = limited((), choices=(0, *LOCAL_SEARCHES, *GLOBAL_SEARCHES))
    mh_posterior_mode_estimation: bool = False
    mode_file: str | None = None
    mode_check: bool = False
    mode_check_neighbourhood_size: float = limited(SliceWindow.size, minimum=1e-8)
    mode_check_symmetric_plots: bool = True
    mode_check_number_of_points: int = limited(SliceWindow.points, minimum=2, maximum=10_000)

    @property
    def searches(self) -> bool:
        return bool(self.mode_compute) or self.mh_posterior_mode_estimation

    @property
    def searches_globally(self) -> bool:
        """Further local searches would add nothing, since ours restarts until it gains no more."""
        steps = (self.mode_compute, *self.additional_optimizer_steps)
        return self.mh_posterior_mode_estimation or any(step in GLOBAL_SEARCHES for step in steps)

    @property
    def window(self) -> SliceWindow:
        return SliceWindow(
            self.mode_check_neighbourhood_size, self.mode_check_symmetric_plots, self.mode_check_number_of_points
        )


def check_search(statement: Statement, choice: int | str) -> None:
    if choice not in (0, *LOCAL_SEARCHES, *GLOBAL_SEARCHES):
        help = "4 searches from the starting values, 6 searches globally first, and 0 does not search"
        raise unsupported(statement, "mode_compute", f" = {choice}", help)
