"""One file for each model-file keyword, or a folder with a `command.py`, which has a function `run`.

`run` asks for its statement, its options and the records that it reads, each by its type. It yields its results and
the records that it has changed. Its `TRAITS` say where the subcommands stop, and what they pass by.
"""

# Keywords that another's file serves.
SHARED_FILES = {
    "mshocks": "shocks",
    "posterior_function": "prior_function",
    "name.prior": "prior",
    **{f"bvar_{step}": f"bvar.{step}" for step in ("density", "forecast", "irf")},
    "dynare_sensitivity": "sensitivity",
    **{f"occbin_{step}": f"occbin.{step}" for step in ("setup", "solver", "graph", "write_regimes")},
    **{
        f"perfect_foresight_with_expectation_errors_{step}": f"expectation_errors.{step}"
        for step in ("setup", "solver")
    },
    **{f"heterogeneity_{way}_steady_state": "heterogeneity.steady_state" for way in ("compute", "load")},
    **{f"heterogeneity_{step}": f"heterogeneity.{step}" for step in ("solve", "simulate")},
    "discretionary_policy": "ramsey_model",
    **{f"write_latex_{form}_model": "write_latex_model" for form in ("original", "dynamic", "static", "steady_state")},
}
