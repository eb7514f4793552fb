"""Start each root search from the root at one good position, moved by its sensitivity to the parameters."""

from dataclasses import replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.kernels.density import Program, Stage, log_prior, new_workspace, solve_model

_STEP = 1e-5


def with_starts_at(program: Program, position: Floats) -> Program:
    """As it is if it has no root there, or if a block has many roots, since its start then decides which is found."""
    if all(block.linear for block in program.blocks) or any(block.singular for block in program.blocks):
        return program
    work, unknowns = new_workspace(program), np.concatenate([block.unknowns for block in program.blocks])

    def roots(at: Floats) -> Floats:
        log_prior(work, at)
        solve_model(work)
        return np.where(work.stage[0] < Stage.SOLUTION, np.nan, work.slots[unknowns])

    if np.isnan(centre := roots(position)).any():
        return program
    steps = np.diag(_STEP * np.maximum(np.abs(position), 1e-2))
    slopes = np.nan_to_num([(roots(position + step) - roots(position - step)) / (2 * step.sum()) for step in steps]).T
    ends = np.cumsum([len(block.unknowns) for block in program.blocks])[:-1]
    blocks = [
        block if block.linear else replace(block, start=start, drift=np.ascontiguousarray(drift))
        for block, start, drift in zip(program.blocks, np.split(centre, ends), np.split(slopes, ends), strict=True)
    ]
    return replace(program, anchor=position.copy(), blocks=blocks)
