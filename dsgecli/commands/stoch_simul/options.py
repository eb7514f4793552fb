"""The options of `stoch_simul`."""

from dataclasses import dataclass, replace

from dsgecli.analysis.filters import BandPass, Filter, HodrickPrescott, OneSidedHodrickPrescott
from dsgecli.errors import InputError, Place
from dsgecli.language.options import ALGORITHMS, DRAWING, CommandOptions, limited
from dsgecli.language.statements import Statement
from dsgecli.model.model import Model
from dsgecli.solution.first_order import STABILITY_LIMIT
from dsgecli.state.settings import Settings


@dataclass(frozen=True)
class FilterOptions(CommandOptions):
    hp_filter: float = limited(0.0, minimum=0)
    one_sided_hp_filter: float = limited(0.0, minimum=0)
    bandpass_filter: bool | tuple[float, ...] = False

    def cycle_filter(self, place: Place) -> Filter | None:
        filters: list[Filter] = []
        if self.hp_filter:
            filters.append(HodrickPrescott(self.hp_filter))
        if self.one_sided_hp_filter:
            filters.append(OneSidedHodrickPrescott(self.one_sided_hp_filter))
        if self.bandpass_filter:
            band = (6.0, 32.0) if self.bandpass_filter is True else self.bandpass_filter
            if len(band) != 2 or not 2 <= band[0] < band[1]:
                message = "`bandpass_filter` takes the shortest and longest period, at least 2, as in [6 32]"
                raise InputError("bad-option-value", message, place)
            filters.append(BandPass(*band))
        if len(filters) > 1:
            raise InputError(
                "bad-option-value",
                f"only one filter can be used: {'; '.join(cycle.name for cycle in filters)}",
                place,
                help="options hold from one command to the next; `hp_filter = 0` switches that filter off",
            )
        return filters[0] if filters else None


@dataclass(frozen=True)
class StochasticOptions(FilterOptions):
    PERSISTENT = True
    FRESH = frozenset({"order"})
    HARMLESS = (
        DRAWING
        | ALGORITHMS
        | {"contemporaneous_correlation", "filtered_theoretical_moments_grid", "hp_ngrid", "simul_algo", "linear"}
        | {"nomodelsummary", "diagonal_only"}
    )
    OPPOSITES = {"print": "noprint", "corr": "nocorr", "moments": "nomoments", "functions": "nofunctions"}
    REFUSED = {"partial_information": "write each agent's information with EXPECTATION(-1)(...)"}

    order: int = limited(2, minimum=1, maximum=3)
    pruning: bool = False
    loglinear: bool = False
    qz_criterium: float = limited(STABILITY_LIMIT, minimum=0)

    method: str = limited("perturbation", choices=("perturbation", "projection", "smolyak", "pea", "pea-grid"))
    basis: str | None = limited(None, choices=("chebyshev", "spline"))
    degree: int | None = limited(None, minimum=1, maximum=100)
    nodes: int | None = limited(None, minimum=2)
    smolyak_level: int | None = limited(None, minimum=1, maximum=8)
    quadrature_nodes: int | None = limited(None, minimum=2, maximum=100)
    domain_width: float = limited(4.5, minimum=0.5, maximum=100)
    damping: float | None = limited(None, minimum=1e-3, maximum=1)
    global_tol: float = limited(1e-10, minimum=1e-14, maximum=1e-2)
    global_maxit: int = limited(500, minimum=1)
    max_nodes: int = limited(5000, minimum=1)

    irf: int = limited(40, minimum=0)
    irf_shocks: tuple[str, ...] = ()
    relative_irf: bool = False
    replic: int = limited(50, minimum=0)

    periods: int = limited(0, minimum=0)
    drop: int = limited(100, minimum=0)
    simul_replic: int = limited(1, minimum=1)
    simul_seed: int | None = limited(None, minimum=0)

    ar: int = limited(5, minimum=0, maximum=10_000)
    conditional_variance_decomposition: tuple[int, ...] = limited((), minimum=1, maximum=100_000)
    spectral_density: bool = False

    noprint: bool = False
    nofunctions: bool = False
    nomoments: bool = False
    nocorr: bool = False
    nodecomposition: bool = False
    dr_display_tol: float = limited(1e-6, minimum=0)

    def suited_to(self, model: Model, statement: Statement, settings: Settings) -> "StochasticOptions":
        """A model with households has only the first order, so that is its default."""
        if not model.households:
            return self
        if self.method != "perturbation":
            raise model.households.refusal(f"the method `{self.method}`", statement.place_of("method"))
        if self.order > 1 and (statement.has_option("order") or "order" in settings.options):
            raise model.households.refusal(f"order {self.order}", statement.place_of("order"))
        return replace(self, order=1)
