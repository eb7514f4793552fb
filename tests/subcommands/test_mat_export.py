"""exported/dynare.json holds fields of the results and mode files that Dynare 5.3 wrote for those files."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat, savemat

HERE = Path(__file__).parent
DYNARE = json.loads((HERE / "exported" / "dynare.json").read_text("utf-8"))
MODEL = """var y; varexo e; parameters rho mu; rho = 0.5; mu = 2;
model; y - mu = rho*(y(-1) - mu) + e; end; shocks; var e = 4; end;
"""


def fields_of(path):
    """Each array by its path, as in `oo_.dr.ghx` or `M_.endo_names{2}`."""

    def leaves(name, item):
        if item is not None and item.dtype.names and item.size == 1:
            for field in item.dtype.names:
                yield from leaves(f"{name}.{field}", item[field].item())
        elif item is not None and item.dtype == object:
            for number, part in enumerate(item.ravel("F"), 1):
                yield from leaves(f"{name}{{{number}}}", part)
        elif item is not None:
            yield name, "".join(item) if item.dtype.kind == "U" else item

    return dict(pair for name, item in loadmat(path).items() if name[0] != "_" for pair in leaves(name, item))


@pytest.fixture
def exported(dsge):
    def export(model=None, *, command="run", partly=False, results="fit.h5"):
        assert not model or dsge(command, model, "-o", results).status == 0
        done = dsge("export", results, "--format", "mat", "-o", "fit.mat")
        assert (done.status, done.out, "partial-export" in done.err) == (0, "", partly), done.err
        return fields_of("fit.mat")

    return export


@pytest.fixture
def examples(tmp_path):
    shutil.copytree(HERE / "exported", tmp_path / "source")
    return tmp_path / "source"


# The estimates are those of two optimisers, and each Hessian is by differences.
@pytest.mark.parametrize(("name", "tolerance"), [("stoch", 1e-9), ("foresight", 1e-9), ("fitted", 2e-3)])
def test_fields_are_dynares_with_the_results_file_alone(dsge, exported, examples, name, tolerance):
    assert dsge("run", examples / f"{name}.mod", "-o", "fit.h5").status == 0
    shutil.rmtree(examples)
    found = exported()
    for field, expected in DYNARE[name].items():
        if isinstance(expected, str):
            assert found[field] == expected, field
        else:
            assert found[field].shape == np.shape(expected), field
            assert np.abs(found[field] - expected).max() <= tolerance * max(np.abs(expected).max(), 1e-5), field


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
def test_octave_loads_it_with_its_text_whole(exported, examples):
    found = exported(examples / "stoch.mod")
    code = "load fit.mat; printf('%s|%.17g|%d', M_.endo_names_long{1}, oo_.irfs.c_e(2), options_.irf)"
    shown = subprocess.run(["octave-cli", "-qf", "--eval", code], capture_output=True, encoding="utf-8").stdout
    assert shown == f"Output, Δ|{found['oo_.irfs.c_e'][0, 1]:.17g}|6"


def test_a_file_of_the_first_release(exported):
    import dsgecli

    path = HERE.parent / "storage" / "stored" / "format_1" / "finished.h5"
    found, stored = exported(results=path), dsgecli.open_results(path)
    assert found["oo_.posterior_mean.parameters.rho"].item() == pytest.approx(stored["posterior"]["rho"]["mean"])
    assert found["fval"].item() == -stored["mode"]["log_posterior"]


def test_the_file_serves_as_a_mode_file(dsge, exported, autoregression):
    mode = dsge("estimate", "ar.mod", "--draws", 0, "-o", "fit.h5", "--format", "json").json["mode"]
    exported()
    options = ("--option", "mode_file=fit.mat", "--option", "mode_compute=0", "--draws", 0, "--format", "json")
    assert dsge("estimate", "ar.mod", *options).json["mode"]["parameters"] == mode["parameters"]


@pytest.mark.parametrize("command", ["run", "estimate"])
def test_the_model_stands_at_the_estimates(exported, autoregression, write, command):
    text = autoregression.model.read_text().replace("rho mu;", "rho mu twice;").replace("4000", "200")
    found = exported(
        write(text.replace("varobs", "steady_state_model; y = mu; twice = 2*mu; end; check; varobs")), command=command
    )
    rho, mu = (found[f"oo_.posterior_mean.parameters.{name}"].item() for name in ("rho", "mu"))
    assert found["M_.params"].ravel() == pytest.approx([rho, mu, 2 * mu])
    assert [found[f"oo_.{name}"].item() for name in ("steady_state", "dr.ghx", "dr.eigval")] == pytest.approx(
        [mu, rho, rho]
    )
    assert found["options_.nobs"] == 60


def test_matlab_code_sees_the_model_at_the_estimates_until_it_changes(dsge, autoregression, write):
    code = """assert(abs(oo_.steady_state - mu_hat) < 1e-9); assert(abs(oo_.dr.ghx - M_.params(1)) < 1e-9);
        initval; y = 7; end;
        assert(oo_.steady_state == 7); disp('reached');"""
    text = autoregression.model.read_text().replace("4000", "0") + "mu_hat = oo_.posterior_mode.parameters.mu;\n"
    done = dsge("run", write(text + code))
    assert (done.status, "reached" in done.err + done.out, "warning" in done.err) == (0, True, False), done.err


def test_commands_after_an_estimation_count(exported, autoregression, write):
    text = autoregression.model.read_text().replace("mh_replic = 4000", "mh_replic = 0, nobs = [40 50]")
    found = exported(write(text + "rho = 0.25; stoch_simul(order = 1, periods = 150, irf = 2);"))
    assert [found["M_.params"][0, 0], found["oo_.dr.ghx"].item()] == pytest.approx([0.25, 0.25])
    assert (found["oo_.endo_simul"].shape, found["oo_.SmoothedVariables.y"].shape) == ((1, 150), (50, 1))


def test_a_frames_decomposition_needs_no_data_file(exported, autoregression, write):
    import pandas as pd

    import dsgecli

    model = write(autoregression.model.read_text() + "shock_decomposition(parameter_set = prior_mean);")
    dsgecli.run(model, data=pd.DataFrame({"y": autoregression.series + 1}), draws=0, output="fit.h5")
    found = exported()
    assert found["M_.params"].ravel() == pytest.approx([0.6, 1])
    assert found["oo_.shock_decomposition"][0, -1] == pytest.approx(autoregression.series)


def test_matched_moments_leave_their_estimates(dsge, exported, autoregression, write):
    text = autoregression.model.read_text().partition("estimated_params")[0]
    text += """estimated_params; mu, 1; end; matched_moments; y; end;
        method_of_moments(mom_method = GMM, datafile = 'ar.csv'); stoch_simul;"""
    assert exported(write(text))["M_.params"][1, 0] == pytest.approx(autoregression.series.mean(), abs=1e-5)


def test_a_changed_input_is_not_passed_off_as_the_runs(dsge, exported, write):
    savemat("given.mat", {"value": 0.5})
    model = write(MODEL + "load given.mat\nset_param_value('rho', value);\nstoch_simul(order = 1, irf = 2);")
    assert exported(model)["M_.params"][0, 0] == 0.5
    savemat("given.mat", {"value": 0.501})
    found = exported(partly=True)
    assert found["oo_.irfs.y_e"].ravel() == pytest.approx([2, 1])
    assert not found.keys() & {"M_.params", "M_.Sigma_e", "oo_.dr.ghx", "oo_.exo_steady_state", "options_.irf"}


def test_what_a_script_did_afterwards_is_not_lost(exported, write):
    write(MODEL + "stoch_simul(order = 1, irf = 2);", "inner.mod")
    code = "dynare inner\nset_param_value('rho', 0.25);\n[info, oo_] = stoch_simul(M_, options_, oo_, var_list_);"
    found = exported(write(code, "outer.m"), partly=True)
    assert found["oo_.irfs.y_e"].ravel() == pytest.approx([2, 0.5])
    assert "M_.params" not in found


def test_exporting_writes_and_shows_nothing_else(dsge, write, tmp_path):
    assert dsge("run", write(MODEL + "stoch_simul;\ndisp('hello');\nsave own.mat rho\n")).status == 0
    (tmp_path / "own.mat").unlink()
    assert dsge("export", "model.h5", "-o", "fit.mat").err == "note: wrote fit.mat\n"
    assert {path.name for path in tmp_path.iterdir()} == {"model.mod", "model.h5", "fit.mat"}


@pytest.mark.parametrize(
    "line",
    [
        "--format mat",
        "--format xlsx -o kept.mat",
        "--format mat -o kept.mod",
        "--format csv -o kept.mat",
        "irf -o kept.mat",
        "-o kept.mod/fit.xlsx",
    ],
)
def test_a_mistaken_command_replaces_nothing(dsge, fitted, write, line):
    kept = [write("mine", name) for name in ("kept.mat", "kept.mod")]
    assert dsge("export", fitted.results, *line.split()).status == 2
    assert [path.read_text() for path in kept] == ["mine", "mine"]
