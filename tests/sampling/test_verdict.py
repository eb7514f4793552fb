import numpy as np
import pytest

from dsgecli.results.record import Draws
from dsgecli.sampling.diagnostics import summarise
from dsgecli.sampling.verdict import judge_chains


@pytest.mark.parametrize(("count", "has_converged"), [(0, True), (4, True), (5, False), (22, False)])
def test_more_than_one_divergence_in_a_thousand_fails_chains_that_mix_well(count, has_converged):
    positions, diverging = np.random.default_rng(0).normal(size=(2, 2000, 1)), np.zeros((2, 2000), dtype=bool)
    diverging[0, :count] = True
    draws = Draws("nuts", ("a",), positions, {"lp": -(positions[..., 0] ** 2) / 2, "diverging": diverging})
    verdict = judge_chains(draws, [summarise(positions[..., 0])])
    assert verdict.line.startswith("converged") == has_converged
    assert has_converged or (f"{count} of 4000" in verdict.line and "target_acceptance" in verdict.remedy)
