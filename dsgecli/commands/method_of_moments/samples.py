"""What is matched to a sample of data: product moments, exact or simulated, or an autoregression."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.commands.method_of_moments.options import MatchingOptions
from dsgecli.data.observations import demeaned
from dsgecli.errors import InputError
from dsgecli.estimation.matching.autoregression import Autoregression
from dsgecli.estimation.matching.distance import Matching, long_run_covariance
from dsgecli.estimation.matching.economy import Economy, Simulator
from dsgecli.estimation.matching.products import Product, contributions, exact_products, label
from dsgecli.language.expressions import Expression, Name, Number, Operation
from dsgecli.language.statements import Statement
from dsgecli.memory import require_memory
from dsgecli.model.declarations import position_of

_BARTLETT_LAGS = 20
_HIGHEST_POWER = 20
_BATCH, _COVARIANCE_BATCHES = 100, 5


class SampleMatcher:
    def __init__(
        self, statement: Statement, options: MatchingOptions, economy: Economy, data: Floats, seed: int
    ) -> None:
        self._statement, self._options, self._economy, self._seed = statement, options, economy, seed
        self._data, self._cycle = data, options.cycle_filter(statement.place)
        if any(node != economy.model.graph.zero for node in economy.model.trend_nodes):
            message = "`method_of_moments` cannot use `observation_trends`"
            raise InputError(
                "unsupported-command", message, statement.place, help="match growth rates or detrended data"
            )
        if self._cycle and options.mom_method == "GMM":
            message = f"GMM's closed-form moments are not filtered, so the {self._cycle.name} cannot be used"
            help = "`mom_method = SMM` filters the data and the simulations alike"
            raise InputError("bad-option-value", message, statement.place, help=help)
        if self._cycle and np.isnan(data).any():
            message = f"the {self._cycle.name} needs data with no gaps"
            raise InputError(
                "data-sample", message, statement.place, help="choose a stretch with `first_obs` and `nobs`"
            )

    def moments(self, rows: Sequence[Expression]) -> Matching:
        options, products = self._options, self._products(rows)
        labels = tuple(label(product, self._economy.model.observed) for product in products)
        each = contributions(products, self._treated(self._data))
        for name, count in zip(labels, np.isfinite(each).sum(axis=0), strict=True):
            if count < 2:
                message = f"the data have too few periods for the moment `{name}`"
                raise InputError("data-sample", message, self._statement.place, help="use a shorter lag, or more data")
        target = np.nanmean(each, axis=0)
        each = np.where(np.isnan(each), target, each)
        lags = _BARTLETT_LAGS if options.bartlett_kernel_lag is None else options.bartlett_kernel_lag

        def long_run(centre: Floats) -> Floats:
            return long_run_covariance(each - centre, lags)

        if options.mom_method == "GMM":
            exact = partial(exact_products, self._economy, products, centred=options.prefilter)
            return Matching(labels, target, exact, long_run, 1 / len(each))
        simulated = self._simulated(lambda some: np.nanmean([contributions(products, one) for one in some], axis=1))
        return Matching(labels, target, simulated, long_run, (1 + 1 / options.simulation_multiple) / len(each))

    def autoregression(self) -> Matching:
        options, names, sample = self._options, self._economy.model.observed, self._treated(self._data)
        auxiliary = Autoregression(names, options.var_lags, options.prefilter or bool(self._cycle), options.var_irf)
        needed = (options.var_lags + 1) * len(names) + 2
        if options.var_lags >= len(sample) or auxiliary.usable_periods(sample) < needed:
            message = f"an autoregression with {options.var_lags} lags needs at least {needed} complete periods"
            raise InputError("data-sample", message, self._statement.place_of("var_lags"), help="lower `var_lags`")
        each, lags = auxiliary.contributions(sample), options.bartlett_kernel_lag
        # The regression has taken out most of the serial correlation, so a short window does.
        long_run = long_run_covariance(each, int(4 * (len(each) / 100) ** (2 / 9)) if lags is None else lags)

        def model_covariance(position: Floats, stream: int) -> Floats:
            batches = max(_COVARIANCE_BATCHES, 10 * len(long_run) // _BATCH)
            simulators = (self._simulator(_BATCH, batch + 1, stream) for batch in range(batches))
            found = np.vstack([auxiliary.statistics(self._samples(some, position)) for some in simulators])
            return np.asarray(len(each) * np.atleast_2d(np.cov(found, rowvar=False)))

        return Matching(
            auxiliary.labels,
            auxiliary.statistics(sample),
            self._simulated(auxiliary.statistics),
            lambda centre: long_run,
            (1 + 1 / options.simulation_multiple) / len(each),
            model_covariance if lags is None else None,
            # The first estimate is too rough a place to measure the weights at.
            ("diagonal",) if options.var_irf else ("diagonal", "optimal", "optimal"),
        )

    def _treated(self, sample: Floats) -> Floats:
        """All that is done to the data is done to a simulated sample, down to leaving the same gaps."""
        sample = np.where(np.isnan(self._data), np.nan, sample)
        sample = self._cycle.cycle(sample) if self._cycle else sample
        return demeaned(sample) if self._options.prefilter else sample

    def _simulator(self, count: int, *stream: int) -> Simulator:
        model, options, periods = self._economy.model, self._options, len(self._data)
        length = options.burnin + periods
        require_memory(
            4 * count * length * len(model.variables), "the simulated samples", "lower `simulation_multiple`"
        )
        # A stream of its own, since the data may have been simulated with this very seed.
        generator, limit = (
            np.random.default_rng([self._seed, *b"matching", *stream]),
            2 if options.bounded_shock_support else np.inf,
        )
        shocks = generator.standard_normal((length, len(model.shocks), count)).clip(-limit, limit)
        errors = generator.standard_normal((periods, len(model.observed), count)).clip(-limit, limit)
        return Simulator(self._economy, shocks, errors, options.pruning)

    def _samples(self, simulator: Simulator, position: Floats) -> Floats:
        return np.array([self._treated(each) for each in simulator.samples(position)])

    def _simulated(self, statistics: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
        """`statistics` gives a row for each of a stack of samples."""
        simulator = self._simulator(self._options.simulation_multiple)
        return lambda position: statistics(self._samples(simulator, position)).mean(axis=0)

    def _products(self, rows: Sequence[Expression]) -> list[Product]:
        model, options = self._economy.model, self._options
        products: list[Product] = []
        for row in rows:
            factors = self._factors(row)
            latest = max(shift for shift, _ in factors)
            product = tuple(sorted((latest - shift, series) for shift, series in factors))
            name = label(product, model.observed)
            if len(product) > 2 and options.mom_method == "GMM":
                message = f"GMM has closed forms for first and second moments only, not for `{name}`"
                raise InputError("matched-moment", message, row.place, help="use `mom_method = SMM`")
            if product in products:
                messages.note(f"leaving out the moment at {row.place}, which repeats `{name}`")
            elif len(product) == 1 and (options.prefilter or self._cycle):
                messages.note(f"leaving out the mean of `{name}`, which filtering sets to zero")
            else:
                products.append(product)
        if not products:
            help = "list them before the command: `matched_moments; y*y; y*y(-1); end;`"
            raise InputError("matched-moment", "there are no moments to match", self._statement.place, help=help)
        return products

    def _factors(self, term: Expression) -> list[tuple[int, int]]:
        match term:
            case Name(name, shift, place):
                return [(shift, position_of(name, place, self._economy.model.observed, "in `varobs`"))]
            case Operation("*", (left, right)):
                return self._factors(left) + self._factors(right)
            case Operation("^", (base, Number(power))) if power in range(1, _HIGHEST_POWER + 1):
                return self._factors(base) * int(power)
        message = "a moment is a product of observed variables with positive whole powers, such as `c*y(-1)^2`"
        raise InputError(
            "matched-moment", message, term.place, help="for any other function, add a variable to the model"
        )
