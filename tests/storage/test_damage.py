"""A results file with a stretch of zeros in it, as a bad copy leaves it, never gives other numbers."""

from dsgecli.errors import InputError
from dsgecli.storage.results_file import read_run


def contents(record):
    arrays = [
        (each.key, each.facts, [(name, a.axes, a.values.tobytes()) for name, a in each.arrays.items()])
        for each in record.results
    ]
    estimation, draws = record.estimation, record.draws
    return repr(
        [arrays, record.model_text, record.settings, estimation.problem, estimation.data, draws.stats]
    ), draws.positions.tobytes()


def test_a_stretch_is_either_unused_or_named(dsge, autoregression, tmp_path):
    assert dsge("run", autoregression.model, "--draws", 2000, "--jobs", 1).status == 0
    whole, damaged, named = (tmp_path / "ar.h5").read_bytes(), tmp_path / "copy.h5", set()
    expected = contents(read_run(tmp_path / "ar.h5"))
    for start in range(1000, len(whole) - 4096, 3 * 4096):
        damaged.write_bytes(whole[:start] + bytes(4096) + whole[start + 4096 :])
        try:
            assert contents(read_run(damaged)) == expected, start
        except InputError as error:
            assert error.problem.code == "damaged-results-file"
            named.update(error.problem.details)
    assert "`posterior/rho` is not as it was written" in named
