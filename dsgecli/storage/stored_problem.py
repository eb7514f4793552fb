"""An estimation problem as numbers, and back again."""

from dsgecli.analysis.restrictions import Bound
from dsgecli.data.sample import Sample
from dsgecli.errors import Place
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.likelihood.measured import FirstStates, MeasuredModel, ShockSizes
from dsgecli.likelihood.methods import restored_likelihood
from dsgecli.model.calibration import Calibration, SteadyStateFunction
from dsgecli.plain_values import from_plain, to_plain
from dsgecli.priors.estimated import Estimated
from dsgecli.priors.joint import JointPrior
from dsgecli.results.record import EstimationRecord, Tree
from dsgecli.results.result import Array, Axis
from dsgecli.solution.traced_steady_state import TracedSteadyState
from dsgecli.state.values import CurrentValues

TRACE = "traced_steady_state"


def problem_as_numbers(problem: EstimationProblem) -> Tree:
    """All but the model, which its text gives, and the data, which are stored with their labels."""
    prior, likelihood, sample = problem.prior, problem.likelihood, problem.sample
    function, sizes = prior.calibration.steady_state_function, likelihood.measured.shock_sizes
    parts = {
        "calibration": prior.calibration,
        "estimated": prior.estimated,
        "endogenous_prior": prior.endogenous,
        "restrictions": prior.restrictions,
        "observed": sample.observed,
        "presample": sample.presample,
        "prefilter": sample.prefilter,
        "loglinear": sample.loglinear,
        "first_obs": sample.first_obs,
        "data_means": sample.data_means,
        "lik_init": likelihood.measured.lik_init,
        "announced": sample.announced,
        "shock_sizes": sizes and sizes[: len(sample.data)],
        "all_shock_sizes": sizes if sizes and len(sizes.scales) > len(sample.data) else None,
        "first_states": likelihood.measured.first_states,
        "density_of": likelihood.traits.density_of,
        "calls_matlab": function is not None,
        TRACE: function if isinstance(function, TracedSteadyState) else None,
    }
    if prior.calibration.households:
        from dsgecli.solution.households.economy import economy_of

        parts["households"] = economy_of(prior.calibration).stored()
    return {**to_plain(parts), **likelihood.stored()}


def labelled_data(problem: EstimationProblem) -> Array:
    sample, names = problem.sample, problem.model.names_at(problem.sample.observed)
    return Array(sample.data, (Axis.time(sample.dates, len(sample.data)), Axis("variable", names)))


def stored_problem(values: CurrentValues, record: EstimationRecord, place: Place) -> EstimationProblem:
    stored = record.problem
    function = values.numbers.steady_state_function if stored["calls_matlab"] else None
    function = stored_trace(record, function) or function
    economy = None
    if "households" in stored:
        from dsgecli.solution.households.economy import Economy

        economy = Economy.restored(values.model, stored["households"])
    prior = JointPrior(
        from_plain(Calibration, stored["calibration"], steady_state_function=function, households=economy),
        from_plain(tuple[Estimated, ...], stored["estimated"], place),
        stored.get("endogenous_prior", False),
        from_plain(tuple[Bound, ...], stored.get("restrictions", [])),
    )
    sample = Sample(
        stored["observed"],
        record.data.values,
        _stored_dates(record),
        presample=stored["presample"],
        prefilter=stored["prefilter"],
        loglinear=stored["loglinear"],
        first_obs=stored["first_obs"],
        data_means=tuple(stored["data_means"]),
        announced=stored.get("announced"),
    )
    sizes, states = (
        from_plain(ShockSizes, stored.get("all_shock_sizes") or stored.get("shock_sizes")),
        from_plain(FirstStates, stored.get("first_states")),
    )
    measured = MeasuredModel(values.model, sample, stored["lik_init"], sizes, states)
    return EstimationProblem(prior, restored_likelihood(measured, stored))


def stored_trace(record: EstimationRecord, original: SteadyStateFunction | None) -> TracedSteadyState | None:
    if not (plain := record.problem.get(TRACE)):
        return None
    trace: TracedSteadyState = from_plain(TracedSteadyState, plain, original=original)
    return trace


def without_trace(problem: Tree) -> Tree:
    """Another version may trace the same function into other tapes. The posterior's value tells if it has changed."""
    return {name: item for name, item in problem.items() if name != TRACE}


def _stored_dates(record: EstimationRecord) -> tuple[str, ...] | None:
    periods = record.data.axes[0]
    return tuple(map(str, periods.labels)) if periods.name == "date" else None
