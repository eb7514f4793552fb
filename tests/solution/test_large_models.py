"""What a large model takes instead of SciPy's QZ, against that."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dsgecli.errors import ModelError
from dsgecli.solution import first_order, ordered_qz, unit_roots
from dsgecli.state.solving import steady_state

RING = """parameters phi; phi = PHI;
@#for j in 1:4
var y@{j} p@{j} r@{j} d@{j}; varexo e@{j};
@#endfor
model;
@#for j in 1:4
  y@{j} = 0.6*y@{j}(+1) + 0.4*y@{j}(-1) - r@{j} + p@{j}(+1) + d@{j};
  p@{j} = 0.99*p@{j}(+1) + 0.1*y@{j} + 0.02*y@{1 + mod(j, 4)};
  r@{j} = phi*p@{j}; d@{j} = 0.8*d@{j}(-1) + e@{j};
@#endfor
end;"""


@pytest.fixture
def ring(run_of):
    def solve(phi):
        run = run_of(RING.replace("PHI", str(phi)))
        model, steady = run.model, steady_state(run.values)
        roots = first_order.find_roots(first_order.linearise(model, steady), model.states, model.forward)
        return roots, first_order.solve_first_order(model, steady)

    return solve


@pytest.mark.parametrize(("module", "size"), [(first_order, "_LARGE"), (ordered_qz, "_BRIEF")])
def test_the_roots_and_rules_are_the_same(ring, monkeypatch, module, size):
    expected_roots, expected = ring(1.5)
    monkeypatch.setattr(module, size, 1)
    roots, found = ring(1.5)
    assert_allclose(np.abs(roots.values), np.abs(expected_roots.values), rtol=1e-9)
    assert_allclose(roots.forward_rule, expected_roots.forward_rule, atol=1e-10)
    assert_allclose(
        np.hstack([found.transition, found.impact]), np.hstack([expected.transition, expected.impact]), atol=1e-10
    )
    with pytest.raises(ModelError, match="indeterminacy"):
        ring(0.5)


@pytest.mark.parametrize(("root", "count"), [(0.9, 0), (1.0, 1)])
def test_a_unit_root_is_not_missed(monkeypatch, root, count):
    monkeypatch.setattr(unit_roots, "_LARGE", 1)
    assert unit_roots.unit_roots_first(np.array([[root, 5.0], [0.0, 0.5]]))[1] == count
