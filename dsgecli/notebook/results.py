"""What a run has found, in the forms that a notebook wants."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dsgecli.arrays import Floats
from dsgecli.errors import InputError, did_you_mean
from dsgecli.notebook import labelled
from dsgecli.report.charts import Chart, View
from dsgecli.results.json_output import result_tree
from dsgecli.results.overview import heading, main_results
from dsgecli.results.record import Draws, RunRecord
from dsgecli.results.result import VALUE, Array, Result, latest_results, with_their_bands

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results(Mapping[str, Any]):
    """By the keys, and in the shapes, of `--format json`."""

    def __init__(self, results: Iterable[Result], draws: Draws | None = None) -> None:
        self._record, self._draws = RunRecord("run", "", "", 0, {}, tuple(results)), draws
        self._results = latest_results(self._record.results)
        self._path = Path("results")
        self._charts: Callable[[View], Iterable[Chart]] | None = None

    @classmethod
    def _of(cls, record: RunRecord, path: Path, shown: Iterable[Result] | None = None) -> "Results":
        """`path` is where the results file is or would be, since the record's own paths start from there."""
        results = cls(record.results if shown is None else shown, record.draws)
        results._record, results._path = record, path.absolute()
        return results

    @classmethod
    def _with_charts(cls, shown: Iterable[Result], charts: Callable[[View], Iterable[Chart]]) -> "Results":
        results = cls(shown)
        results._charts = charts
        return results

    def __getitem__(self, key: str) -> Any:
        return result_tree(self._results[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return f"Results({', '.join(self)})"

    def _repr_html_(self) -> str:
        from dsgecli.report.page import html_fragment

        main = list(latest_results(main_results(self._record)).values())
        others = {key: each.tables for key, each in self._results.items() if all(each is not one for one in main)}
        return html_fragment([heading(self._record), *(table for each in main for table in each.tables)], others)

    @property
    def draws(self) -> dict[str, Floats]:
        """Each estimated quantity's (chains, draws) after the warm-up; empty if none were made."""
        return dict(zip(self._draws.names, self._draws.kept.transpose(2, 0, 1), strict=True)) if self._draws else {}

    def each(self, key: str) -> "list[Results]":
        """Every result of this key in the order of the file, where indexing gives only the last."""
        self._result(key)
        pairs = with_their_bands(self._record.results)
        return [Results(filter(None, pair)) for pair in pairs if pair[0].key == key and pair[0].arrays]

    def to_pandas(self, key: str) -> Any:
        """A Series or DataFrame with time down the rows, or a dictionary of them for a result of several arrays.

        `key` may also be `draws` or `observed_data`.
        """
        if key == "draws":
            return labelled.pandas_draws(self._require_draws())
        return labelled.pandas_result(self._result(key))

    def to_xarray(self, key: str) -> Any:
        """A DataArray, or a Dataset for a result of several arrays. `key` may also be `draws` or `observed_data`."""
        if key == "draws":
            return labelled.xarray_draws(self._require_draws())
        return labelled.xarray_result(self._result(key))

    def to_arviz(self) -> Any:
        """The draws, the sampler's statistics and the data: an InferenceData, or under ArviZ 1 a DataTree."""
        draws, estimation = self._require_draws(), self._record.estimation
        assert estimation
        return labelled.inference_data(draws, estimation.data)

    def figures(self, *names: str, variables: Sequence[str] = (), shocks: Sequence[str] = ()) -> "dict[str, Figure]":
        """The figures of `dsge plot`, by the names of its files. `names` are such as `irf`; all by default."""
        from dsgecli.report.figures import notebook_figure
        from dsgecli.subcommands.report.contents import Contents
        from dsgecli.subcommands.report.publishing import named_charts
        from dsgecli.subcommands.restoring import restore

        if self._charts:
            charts = (each for each in self._charts(View()) if not names or each.name.startswith(names))
            return {each.name: notebook_figure(each) for each in charts}
        variables, shocks = ([each] if isinstance(each, str) else list(each) for each in (variables, shocks))
        contents = Contents(self._path, variables, shocks, None, partial(restore, record=self._record), self._record)
        return {name: notebook_figure(chart) for name, chart in named_charts(contents, names)}

    def _result(self, key: str) -> Result:
        # A sweep comes by point, as JSON has it, and before that as arrays.
        known = self._results | {each.key: each for each in self._record.results if each.key == "sweep" and each.arrays}
        if estimation := self._record.estimation:
            data = Array(estimation.data.values.T, estimation.data.axes[::-1])
            known["observed_data"] = Result("observed_data", {VALUE: data})
        if key not in known:
            names = [*known, *(["draws"] if self._draws else [])]
            message, listing = f"these results hold no `{key}`", f"they hold {', '.join(names)}"
            raise InputError("unknown-name", message, details=[listing], help=did_you_mean(str(key), names))
        return known[key]

    def _require_draws(self) -> Draws:
        if not self._draws:
            help = "estimate with priors and `draws` above 0"
            raise InputError("no-draws", "these results have no draws from a posterior", help=help)
        return self._draws
