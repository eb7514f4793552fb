"""A subcommand's answer, at one point or over a sweep."""

from dsgecli.results.result import Result
from dsgecli.state.settings import Settings
from dsgecli.subcommands.sweeps.gathering import by_point, over_grid
from dsgecli.subcommands.sweeps.grid import grid_of
from dsgecli.subcommands.sweeps.running import Question, outcomes_at


def swept(question: Question | None, settings: Settings, *, nested: bool) -> tuple[Result, Result]:
    """As arrays over the grid; and as it is shown, which is by point if `nested`.

    With no `question`, all that is asked is whether the model has a unique stable solution.
    """
    grid = grid_of(settings)
    if question:
        outcomes = outcomes_at(question, settings, grid, grid.points)
    else:
        from dsgecli.subcommands.sweeps.determinacy import determinacy_at_each

        outcomes = determinacy_at_each(settings, grid)
    arrays = over_grid(grid, outcomes)
    return arrays, by_point(grid, outcomes) if nested else arrays
