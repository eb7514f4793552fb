"""The words that begin a statement in Dynare 4 to 6, by the way in which the statement is read."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = _words("""
    var varexo varexo_det parameters model_local_variable predetermined_variables varobs trend_var log_trend_var
    heterogeneity_dimension
""")

# Each block that is read, with the grammar's start rule for its lines.
BLOCKS = {
    **dict.fromkeys(_words("model model_replace"), "model_line"),
    **dict.fromkeys(_words("irf_calibration moment_calibration"), "restriction"),
    "epilogue": "definition",
    **dict.fromkeys(_words("initval endval histval filter_initial_state steady_state_model"), "definition"),
    "observation_trends": "trend",
    **dict.fromkeys(
        _words("shocks mshocks conditional_forecast_paths matched_irfs heteroskedastic_shocks"), "shock_line"
    ),
    **dict.fromkeys(
        _words("estimated_params estimated_params_init estimated_params_bounds estimated_params_remove"),
        "estimated_row",
    ),
    **dict.fromkeys(_words("matched_moments homotopy_setup osr_params_bounds ramsey_constraints"), "row"),
    "perfect_foresight_controlled_paths": "shock_line",
    "matched_irfs_weights": "row",
    "optim_weights": "weight",
    "generate_irfs": "impulse",
    "shock_groups": "shock_group",
    "occbin_constraints": "constraint_line",
    "heterogeneity_grids": "grid_line",
    "calibration_targets": "target_line",
}

UNREAD_BLOCKS = _words("""
    deterministic_trends init2shocks
    pac_target_info shock_paths
    svar_identification
""")

UNREAD_COMMANDS = _words("""
    compilation_setup markov_switching ms_compute_mdd
    ms_compute_probabilities ms_estimation ms_forecast ms_irf ms_simulation ms_variance_decomposition
    pac_model sbvar svar svar_global_identification_check trend_component_model
""")

# Each is read as the several statements that it stands for.
POLICY_COMMANDS = _words("discretionary_policy osr ramsey_model ramsey_policy")

# Functions to Dynare, so they need no semicolon. With anything but literal arguments they are MATLAB.
FUNCTION_COMMANDS = _words("""
    collect_latex_files datatomfile generate_trace_plots resid set_dynare_seed write_latex_definitions
    write_latex_parameter_table write_latex_prior_table
""")

# A bare word in the parentheses of these is a file's name, not a flag.
FILE_COMMANDS = _words("dynasave dynatype load_params_and_steady_state save_params_and_steady_state")

COMMANDS = (
    POLICY_COMMANDS
    | FUNCTION_COMMANDS
    | FILE_COMMANDS
    | _words("""
    bvar_density bvar_forecast bvar_irf calib_smoother check conditional_forecast data dsample
    dynare_sensitivity estimation evaluate_planner_objective extended_path external_function forecast
    histval_file identification initial_condition_decomposition initval_file method_of_moments
    model_comparison model_diagnostics model_info model_options occbin_graph occbin_setup occbin_solver
    occbin_write_regimes osr_params planner_objective perfect_foresight_setup perfect_foresight_solver
    perfect_foresight_with_expectation_errors_setup perfect_foresight_with_expectation_errors_solver periods
    plot_conditional_forecast plot_shock_decomposition posterior_function print_bytecode_dynamic_model
    print_bytecode_static_model prior_function realtime_shock_decomposition rplot sensitivity set_time
    shock_decomposition simul smoother2histval squeeze_shock_decomposition steady stoch_simul unit_root_vars
    varexobs write_latex_dynamic_model write_latex_original_model write_latex_static_model
    write_latex_steady_state_model change_type model_remove var_remove var_model var_expectation_model
    heterogeneity_compute_steady_state heterogeneity_load_steady_state heterogeneity_solve heterogeneity_simulate
    """)
)

FORESIGHT = _words("simul perfect_foresight_solver")
STOCHASTIC = _words("stoch_simul heterogeneity_simulate")
ESTIMATING = _words("estimation method_of_moments")

KEYWORDS = DECLARATIONS | BLOCKS.keys() | UNREAD_BLOCKS | UNREAD_COMMANDS | COMMANDS | {"verbatim", "name.prior"}

# Built-in functions, with the numbers of arguments that each takes.
FUNCTIONS = {
    **dict.fromkeys(
        _words("""
        exp log log10 sqrt cbrt abs sign sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc
        """),
        (1,),
    ),
    "min": (2,),
    "max": (2,),
    "normcdf": (1, 3),
    "normpdf": (1, 3),
}
