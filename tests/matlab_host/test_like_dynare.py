"""What Dynare's own test models rely on."""

import pytest

AUTOREGRESSION = """var y; varexo e; parameters rho; rho = 0.5;
model; y = rho*y(-1) + e; end; shocks; var e = 1; end;
"""


@pytest.mark.parametrize(("setting", "same"), [("", 1), ("options_.ep.set_dynare_seed_to_default = false;", 0)])
def test_each_extended_path_has_the_same_shocks(dsge, write, setting, same):
    twice = """
    extended_path(periods = 5);
    first = oo_.endo_simul;
    extended_path(periods = 5);
    fprintf('same %d\\n', isequal(first, oo_.endo_simul));
    """
    outcome = dsge("run", write(AUTOREGRESSION + setting + twice))
    assert f"same {same}" in outcome.out + outcome.err


def test_try_catches_a_model_with_no_solution(dsge, write):
    attempt = """stoch_simul(order = 1, irf = 0, nomoments);
    set_param_value('rho', 2);
    try
        [info, oo_] = stoch_simul(M_, options_, oo_, []);
        fprintf('it solved\\n');
    catch
        fprintf('it was caught\\n');
    end
    """
    outcome = dsge("run", write(AUTOREGRESSION + attempt))
    assert outcome.status == 0 and "it was caught" in outcome.out + outcome.err
