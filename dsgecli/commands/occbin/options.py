"""The options of `occbin_solver`. Those of `occbin_setup` hold for the solvers that follow."""

from dataclasses import dataclass

from dsgecli.language.options import CommandOptions, limited


@dataclass(frozen=True)
class SimulationOptions(CommandOptions):
    PERSISTENT = True
    HARMLESS = frozenset({"simul_debug", "simul_reset_check_ahead_periods"})

    simul_periods: int = limited(100, minimum=1)
    simul_maxit: int = limited(30, minimum=1)
    simul_check_ahead_periods: int = limited(200, minimum=1, maximum=100_000)
    simul_max_check_ahead_periods: float = limited(float("inf"), minimum=1)
    simul_curb_retrench: bool = False
    simul_periodic_solution: bool = False
    # The deviations from the steady state in period 0.
    simul_endo_init: tuple[float, ...] = ()
