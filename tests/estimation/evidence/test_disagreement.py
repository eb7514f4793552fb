import pytest

from dsgecli.estimation.evidence.estimate import Evidence
from dsgecli.estimation.evidence.summary import _widened, evidence_result


@pytest.mark.parametrize(("smc", "notes"), [(-101.9, 0), (-102.1, 1)])
def test_a_gap_of_four_standard_errors_is_pointed_out(smc, notes):
    result = evidence_result({"geweke": Evidence(-100.0, 0.3), "smc": Evidence(smc, 0.4)})
    assert ["differ by 2.10" in note for note in result.tables[0].notes] == [True] * notes


@pytest.mark.parametrize(("check", "error"), [(Evidence(-100.5, 0.3), 0.4), (Evidence(-100.1, 0.05), 0.2)])
def test_the_error_of_smc_covers_its_gap_to_an_independent_estimate(check, error):
    assert _widened(Evidence(-100.0, 0.2), check).std_error == pytest.approx(error)
