"""The planner's first-order conditions under commitment, as text that a model block could hold, or as LaTeX."""

from dataclasses import replace

from dsgecli.errors import InputError, Place
from dsgecli.language.statements import ModelBlock
from dsgecli.language.writing import written
from dsgecli.model.model import Model
from dsgecli.report.formulas import Typesetter
from dsgecli.report.latex import latex_equations


def conditions_of(model: Model, place: Place) -> tuple[dict[str, str], str]:
    """The text for each variable, and the LaTeX of all."""
    if not (planner := model.commitment):
        message = "only a planner who commits has first-order conditions"
        raise InputError("planner-problem", message, place, help="add `ramsey_model;`")
    *others, own = planner.statements
    assert isinstance(own, ModelBlock)
    texts = {name: f"{written(each.left)} = 0" for name, each in zip(model.declared, own.equations, strict=False)}
    statements = [replace(each, equations=()) if isinstance(each, ModelBlock) else each for each in others]
    return texts, latex_equations(Typesetter([*statements, own]).model(), tags=True)
