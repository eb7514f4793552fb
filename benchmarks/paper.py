"""Sweeps, welfare and targets."""

import re
from dataclasses import replace
from pathlib import Path

from benchmarks.cases import EXAMPLES, MEDIUM, MODELS, Case
from benchmarks.solving import dynare, has_dynare
from benchmarks.steps import show_ratio, steps_of
from benchmarks.timing import best_of, dsge, show

_UTILITY = "exp(d)*(c^(1 - sigma)/(1 - sigma) - psi*n^2/2)"
# As the public projects write it: one solution at each value, with welfare as a variable of the model.
_LOOP = """
stoch_simul(order = 2, irf = 0, noprint);
for value = 1.02:0.02:3
  set_param_value('phi_pi', value);
  [info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, var_list_);
end
fprintf('welfare %.10g\\n', oo_.mean(strcmp(M_.endo_names, 'W')));
"""


def _map() -> None:
    inflation, output = [each for each in MEDIUM.problem.names if re.fullmatch(r"c?r_?(pi|y)", each)]
    sweeps = "--sweep", f"{inflation}=0.5:0.02:2.48", "--sweep", f"{output}=-0.2:0.005:0.295"
    found = best_of(3, lambda: MEDIUM.dsge("solve", *sweeps))
    detail = f"{found.seconds:.1f} s; {found.output.split('`#` ')[1].splitlines()[0]}"
    show(
        f"{MEDIUM.name}: 100 by 100 map, in baseline likelihoods",
        found.seconds / MEDIUM.baseline_seconds(),
        detail,
        most=1500,
    )


def _welfare() -> None:
    text = (EXAMPLES / "paper" / "sticky_prices.mod").read_text().partition("// These hold")[0]
    Path("ours.mod").write_text(text)
    flags = "--utility", _UTILITY, "--discount", "beta", "--sweep", "phi_pi=1.02:0.02:3", "--format", "csv"
    ours = best_of(3, lambda: dsge("welfare", "ours.mod", *flags))
    if not has_dynare():
        return show("100 second-order welfare values: seconds", ours.seconds)
    with_sum = text.replace("model;", f"var W;\nmodel;\n  W = {_UTILITY} + beta*W(+1);").replace(
        "c = 0.3;", "W = -750; c = 0.3;"
    )
    Path("loop.mod").write_text(with_sum + _LOOP)
    Path("once.mod").write_text(with_sum + _LOOP.partition("for")[0])
    loop, once = dynare("loop.mod"), best_of(2, lambda: dynare("once.mod"))
    last = re.findall(r"^welfare/before/unconditional,3,(\S+)", ours.output, re.MULTILINE)[0]
    theirs = re.findall(r"^welfare (\S+)", loop.output, re.MULTILINE)[0]
    detail = f"{ours.seconds:.2f} s, {loop.seconds:.1f} s; last values {float(last):.6f}, {float(theirs):.6f}"
    show("100 welfare values: times as fast as a loop in one Dynare run", loop.seconds / ours.seconds, detail, least=30)
    show(
        "  and as a loop that calls `dynare` at each value",
        100 * once.seconds / ours.seconds,
        f"{once.seconds:.2f} s a call",
    )


def _targets() -> None:
    plain = Case("numerical", MODELS / "rbc_observed.mod").with_simulated_data(200)
    targeted = replace(plain, name="targeted", defines={"TARGETS": "1"})
    without, with_targets = steps_of((plain, 1), (targeted, 1))
    show_ratio("RBC: a step with two targets over one without", with_targets.seconds, without.seconds, most=1.5)


def run() -> None:
    _map()
    _welfare()
    _targets()
