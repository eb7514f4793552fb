"""Try the likeliest edits first, until no other could be likelier than the best three or the time is up."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from dsgecli.diagnosis.repairs.assignments import Assignments
from dsgecli.diagnosis.repairs.blame import BlockRecipe, FunctionRecipe, Recipe, blamed
from dsgecli.diagnosis.repairs.candidates import Failure, calibration_edits, equation_edits, habits_of
from dsgecli.diagnosis.repairs.edits import Edit, changes_of
from dsgecli.diagnosis.repairs.plausibility import dynamic_cues, steady_cues
from dsgecli.diagnosis.repairs.trial import Outcome, try_edit
from dsgecli.diagnosis.repairs.value_slips import value_edits
from dsgecli.diagnosis.repairs.weights import cost
from dsgecli.errors import Problem, Remedy
from dsgecli.language.source_map import ExpandedText
from dsgecli.model.calibration import Inspectable
from dsgecli.solution.steady_state import initial_guess

SECONDS = 5.0
_MOST_SHOWN = 3
# An edit is not believable beyond this cost, nor worth showing this far behind the best.
_DEAREST, _BEHIND = 16.0, 6.0
_THRESHOLDS, _HALVINGS = {"passive_response", "threshold", "just_above_one"}, 13


class Found(NamedTuple):
    edit: Edit
    remedy: Remedy
    outcome: Outcome | None

    @property
    def cost(self) -> float:
        return cost(self.edit.cues)


class Search:
    def __init__(self, failure: Failure, seconds: float = SECONDS) -> None:
        self._failure, self._seconds, self._deadline = failure, seconds, time.monotonic() + seconds
        model = failure.model
        self._assignments = Assignments(model, failure.calibration)
        self._habits = habits_of(model)
        self.found: list[Found] = list(self._blamed())
        guess = initial_guess(model, self._assignments.after({}))
        edits = [
            *value_edits(model, failure.calibration, self._assignments),
            *calibration_edits(model, self._habits, self._assignments),
            *equation_edits(failure, self._habits, guess, self._deadline - seconds / 2),
        ]
        self.tried, self.is_cut_short = 0, False
        for edit in sorted(edits, key=lambda edit: cost(edit.cues)):
            if cost(edit.cues) > self._bar():
                break
            if time.monotonic() > self._deadline:
                self.is_cut_short = True
                break
            self._try(edit)

    @property
    def best(self) -> list[Found]:
        """The likeliest edit of each line."""
        by_line: dict[tuple[str, int], Found] = {}
        for each in sorted(self.found, key=lambda each: each.cost):
            by_line.setdefault((each.edit.place.file, each.edit.place.line), each)
        ranked = list(by_line.values())[:_MOST_SHOWN]
        return [each for each in ranked if each.cost <= min(_DEAREST, ranked[0].cost + _BEHIND)]

    def _bar(self) -> float:
        costs = [each.cost for each in self.best]
        return costs[-1] if len(costs) == _MOST_SHOWN else min([_DEAREST, *(each + _BEHIND for each in costs)])

    def _try(self, edit: Edit) -> None:
        failure, self.tried = self._failure, self.tried + 1
        calibration = self._assignments.after(edit.values)
        outcome = try_edit(failure.model, edit, calibration, failure.point.values, failure.limit)
        if outcome and (outcome.solution or not failure.is_steady):
            edit = edit.with_cues(steady_cues(outcome) | dynamic_cues(outcome))
            self.found.append(_found(edit, failure.model.source.expanded, outcome))

    def _blamed(self) -> Iterator[Found]:
        model, calibration = self._failure.model, self._failure.calibration
        recipe: Recipe
        if self._failure.is_steady or model.commitment:
            return
        if model.closed_form_nodes:
            recipe = BlockRecipe(model, calibration, self._habits)
        elif isinstance(function := calibration.steady_state_function, Inspectable):
            recipe = FunctionRecipe(model, calibration, function, self._habits, self._deadline - self._seconds / 3)
        else:
            return
        residuals = model.static_residuals(self._failure.point.point)
        for edit, expanded in blamed(recipe, residuals, calibration.steady_tolerance):
            yield _found(edit, expanded, None)

    def added_to(self, problem: Problem) -> Problem:
        """The problem, placed at the likeliest edit."""
        if not (best := self.best):
            tried = f"{self.tried} tried" + (f" in {self._seconds:g} seconds" if self.is_cut_short else "")
            note = f"no believable edit of a date, a sign, brackets or one value was found to mend it ({tried})"
            return replace(problem, details=(*problem.details, note))
        is_solved = all(each.outcome and each.outcome.solution for each in best)
        edits = "this edit" if len(best) == 1 else "any one of these edits, the likeliest first"
        labels = [f"line {problem.place.line}: {problem.label}"] if problem.place and problem.label else []
        return replace(
            problem,
            place=best[0].remedy.place,
            label="",
            details=(*labels, *problem.details),
            help=f"the model has {'a unique solution' if is_solved else 'a steady state'} after {edits}",
            remedies=tuple(map(self._with_edge, best)),
        )

    def _with_edge(self, found: Found) -> Remedy:
        """The text gives no clue to a value that was on the wrong side of a threshold, so say where that lies."""
        failure, edit = self._failure, found.edit
        if not (failure.is_steady and edit.cues.keys() & _THRESHOLDS):
            return found.remedy
        ((name, inside),) = edit.values.items()
        outside = edit.old_value
        for _ in range(_HALVINGS):
            if time.monotonic() > self._deadline:
                return found.remedy
            middle = (inside + outside) / 2
            calibration = self._assignments.after({name: middle})
            outcome = try_edit(failure.model, edit, calibration, failure.point.values, failure.limit)
            inside, outside = (middle, outside) if outcome and outcome.solution else (inside, middle)
        return replace(found.remedy, message=f"{found.remedy.message} (the edge is at {inside:.3g})")


def _found(edit: Edit, expanded: ExpandedText | None, outcome: Outcome | None) -> Found:
    changes = changes_of(expanded, edit.splices) if expanded else ()
    return Found(edit, Remedy(edit.advice, edit.place, changes), outcome)
