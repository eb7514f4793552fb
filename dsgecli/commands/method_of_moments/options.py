"""The options of `method_of_moments`."""

from dataclasses import dataclass
from typing import ClassVar

from dsgecli.commands.estimation.likelihood import DataOptions
from dsgecli.commands.estimation.sampling_options import OTHER_STARTS, SamplingOptions
from dsgecli.commands.stoch_simul.options import FilterOptions
from dsgecli.estimation.matching.estimates import TITLES
from dsgecli.language.options import ALGORITHMS, DRAWING, limited

# Options that another method would pass over, and so match something other than what was meant.
OWN_METHODS = {
    **dict.fromkeys(("var_lags", "var_irf"), ("INDIRECT_INFERENCE",)),
    **dict.fromkeys(("irf_file", "irf_covariance_file", "relative_irf", "irf_matching_file"), ("IRF_MATCHING",)),
    **dict.fromkeys(("hp_filter", "one_sided_hp_filter", "bandpass_filter"), ("GMM", "SMM", "INDIRECT_INFERENCE")),
}

_FOR_DRAWS = ("nodiagnostic", "no_posterior_kernel_density", "sub_draws", "posterior_max_subsample_draws")


@dataclass(frozen=True)
class MatchingOptions(DataOptions, FilterOptions, SamplingOptions):
    # One search stands in for all the optimisers, and derivatives are always numerical.
    HARMLESS = (
        DRAWING
        | ALGORITHMS
        | {"optim", "silent_optimizer", "additional_optimizer_steps", "huge_number", "verbose", "plot_priors"}
        | {"analytic_standard_errors", "analytic_jacobian", "schur_vec_tol", "logdata", "cova_compute"}
        | {"mode_check", "mode_check_neighbourhood_size", "mode_check_symmetric_plots", "mode_check_number_of_points"}
        | {"add_tiny_number_to_cholesky", "use_penalized_objective_for_hessian"}
        | {*_FOR_DRAWS, *OTHER_STARTS, *SamplingOptions.HARMLESS}
    )
    OPPOSITES: ClassVar[dict[str, str]] = {"print": "noprint"}
    REFUSED: ClassVar[dict[str, str]] = {
        "loglinear": "add a variable to the model for the log of each series",
        "mh_posterior_mode_estimation": "drop it to search for the least distance",
    }

    mom_method: str | None = limited(None, choices=TITLES)
    order: int = limited(1, minimum=1, maximum=3)
    pruning: bool = False
    prefilter: bool = False
    qz_criterium: float = limited(1.0, minimum=1 - 1e-4, maximum=1 + 1e-4)
    noprint: bool = False

    weighting_matrix: tuple[str, ...] = ()
    weighting_matrix_scaling_factor: float = limited(1.0, minimum=1e-300)
    bartlett_kernel_lag: int | None = limited(None, minimum=0)
    penalized_estimator: bool = False
    prior_trunc: float = limited(0.0, minimum=0, maximum=0.49)
    mode_compute: int | str = 13
    mode_file: str | None = None
    se_tolx: float = limited(1e-5, minimum=1e-12, maximum=0.1)
    mh_replic: int = limited(0, minimum=0)

    burnin: int = limited(500, minimum=0)
    simulation_multiple: int = limited(7, minimum=1)
    bounded_shock_support: bool = False
    seed: int | None = limited(None, minimum=0)

    var_lags: int = limited(1, minimum=1)
    var_irf: int = limited(0, minimum=0, maximum=1000)

    simulation_method: str = limited("stoch_simul", choices=("stoch_simul",))
    irf_file: str | None = None
    irf_covariance_file: str | None = None
    relative_irf: bool = False
    irf_matching_file: str | None = None
    replic: int = limited(50, minimum=1)
    drop: int = limited(100, minimum=0)
