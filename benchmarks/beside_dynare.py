"""One evaluation of a posterior, timed here and in Dynare on Octave where that is installed."""

import re
from functools import partial
from pathlib import Path

from benchmarks.cases import Case
from benchmarks.solving import dynare, has_dynare
from benchmarks.timing import seconds_each, show
from dsgecli.estimation.posterior import posterior_of

_CLOCK = """
verbatim;
[data, about, x, ~, model, options, results, rows, priors, bounds] = dynare_estimation_init({}, M_.dname, [], M_, options_, oo_, estim_params_, bayestopt_);
for turn = 1:7
  began = tic; value = OBJECTIVE(x, data, about, options, model, rows, priors, bounds, results); taken(turn) = toc(began);
end
fprintf('clock %.12g %.12g\\n', median(taken), -value);
end;
"""  # noqa: E501


def show_posterior_ratio(what: str, path: Path, text: str, objective: str = "dsge_likelihood") -> None:
    """`text` ends with an `estimation`, and `objective` is Dynare's function for its posterior."""
    path.write_text(text + _CLOCK.replace("OBJECTIVE", objective))
    problem = Case(what, path.resolve()).problem
    density, start = posterior_of(problem), problem.start
    ours = seconds_each(partial(density, start))
    if not has_dynare():
        return show(f"{what}: milliseconds", 1e3 * ours)
    theirs, value = map(float, re.findall(r"^clock (\S+) (\S+)", dynare(path.name).output, re.MULTILINE)[0])
    detail = f"{1e3 * ours:.2f} ms, {1e3 * theirs:.0f} ms; log posteriors {density(start):.4f}, {value:.4f}"
    show(f"{what}: times as fast as Dynare", theirs / ours, detail, least=50)
