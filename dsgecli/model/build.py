"""Gather a file's declarations and blocks into a model. They count wherever in the file they stand."""

from collections.abc import Sequence
from dataclasses import replace

from dsgecli.errors import InputError, Place
from dsgecli.language.expressions import Expression
from dsgecli.language.statements import DefinitionsBlock, Equation, ModelBlock, ModelFile
from dsgecli.model.auxiliary import Auxiliaries
from dsgecli.model.closed_form import calls_matlab, closed_form_nodes
from dsgecli.model.constraints import Variant
from dsgecli.model.counts import count_error
from dsgecli.model.declarations import Declarations, observed_symbols, position_of, read_declarations
from dsgecli.model.equations import EquationReader
from dsgecli.model.graph import Graph, Kind, Node
from dsgecli.model.households.block import refuse_beside_households
from dsgecli.model.implied import with_implied_statements
from dsgecli.model.model import Model
from dsgecli.model.planner_conditions import PlannerConditions
from dsgecli.model.planner_problem import read_problem
from dsgecli.model.regime_tags import read_constraints, split_by_regime
from dsgecli.model.trends import detrended
from dsgecli.model.var_expectations import var_expectations

# These choose how Dynare computes, not what.
_HARMLESS_OPTIONS = {
    *("use_dll", "block", "bytecode", "cutoff", "mfs", "static_mfs", "no_static", "parallel_local_files"),
    "balanced_growth_test_tol",
}


def build_model(source: ModelFile, *, certain: bool = False, utility: Expression | None = None) -> Model:
    """A `certain` model is for perfect foresight only: its long leads are shortened one variable at a time."""
    source = with_implied_statements(source)
    refuse_beside_households(source)
    blocks = [statement for statement in source.statements if isinstance(statement, ModelBlock)]
    if not blocks:
        place = Place(source.statements[0].place.file) if source.statements else None
        raise InputError("no-model", "the file has no `model` block", place, help="add `model; ... end;`")
    for option in (option for block in blocks for option in block.options):
        if option.name not in ("linear", "differentiate_forward_vars", *_HARMLESS_OPTIONS):
            raise InputError("unsupported-option", f"`model({option.name})` is not supported", option.place)

    as_written, source = source, detrended(source)
    if problem := read_problem(source):
        source = problem.source
    blocks = [statement for statement in source.statements if isinstance(statement, ModelBlock)]
    declared = read_declarations(source.statements)
    variables, graph = declared.names[Kind.VARIABLE], Graph()
    auxiliaries = Auxiliaries(graph, variables, declared.names[Kind.SHOCK], certain)
    reader = EquationReader(graph, declared, auxiliaries, source)
    household_reader = None
    if "heterogeneity_dimension" in source.keywords:
        from dsgecli.model.households.reading import HouseholdReader

        household_reader = HouseholdReader(source, declared, auxiliaries, reader, graph)
    for name, node in var_expectations(source, graph, reader.residual):
        reader.name_formula(name, node)
    local_definitions = tuple(local for block in blocks for local in block.locals)
    for local in local_definitions:
        reader.define(local)

    written = [equation for block in blocks for equation in block.equations]
    constraints = read_constraints(source, graph, reader)
    equations, versions = split_by_regime([each for each in written if "static" not in each.tags], constraints)
    static_only = [(equation, reader.residual(equation)) for equation in written if "static" in equation.tags]
    residuals = []
    for auxiliaries.equation, equation in enumerate(equations):
        residuals.append(auxiliaries.reduce(reader.residual(equation)))
    variants = []
    for auxiliaries.equation, (equation, binding, slack) in versions:
        residual = auxiliaries.reduce(reader.residual(equation))
        variants.append(Variant(auxiliaries.equation, binding, slack, equation, residual))
    trends = _trends(source, variables, reader, graph)
    conditions = PlannerConditions(problem, graph, declared, reader, auxiliaries) if problem else None
    utility_node = reader.formula(utility) if utility else None
    if reader.problems:
        raise InputError.from_problems(reader.problems)
    linear = all(block.has_option("linear") for block in blocks) and (not conditions or conditions.is_quadratic())
    planner = conditions.close(equations, residuals, linear) if conditions else None
    if utility and utility_node is not None:
        if graph.lead[utility_node]:
            help = "write one period's utility; the sum over the future is taken for you"
            raise InputError("bad-utility", "the utility cannot hold a lead", utility.place, help=help)
        auxiliaries.equation, utility_node = 0, auxiliaries.in_current_variables(utility_node)
    households = household_reader.finish() if household_reader else None
    prices = [price.node for price in households.prices] if households else []
    _check_counts(graph, declared, equations, residuals, auxiliaries, blocks[0].place, prices)

    equations += [equations[auxiliary.equation] for auxiliary in auxiliaries.made]
    residuals += [auxiliary.residual for auxiliary in auxiliaries.made]
    static = _static_system(list(zip(equations, residuals, strict=True)), static_only, len(variables))
    steady_block = _steady_state_block(source)
    has_closed_form = steady_block is not None and not calls_matlab(steady_block)
    return Model(
        source=as_written,
        declared=tuple(variables),
        variables=(*variables, *(auxiliary.name for auxiliary in auxiliaries.made)),
        shocks=tuple(declared.names[Kind.SHOCK]),
        deterministic_shocks=frozenset(declared.deterministic),
        parameters=tuple(declared.names[Kind.PARAMETER]),
        predetermined=frozenset(declared.predetermined),
        symbols=declared.symbols,
        leaves=declared.leaves,
        linear=linear,
        equations=tuple(equations),
        static_equations=tuple(equation for equation, _ in static),
        locals=local_definitions,
        steady_state_block=steady_block,
        graph=graph,
        residual_nodes=tuple(residuals),
        static_nodes=tuple(graph.undated([node for _, node in static])),
        meanings=tuple(auxiliary.meaning for auxiliary in auxiliaries.made),
        trend_nodes=tuple(trends.get(position, graph.zero) for position in range(len(variables))),
        closed_form_nodes=closed_form_nodes(graph, declared, steady_block, problem.instruments if problem else ())
        if steady_block and has_closed_form
        else None,
        observed_symbols=observed_symbols(source.statements, variables),
        constraints=constraints,
        variants=tuple(variants),
        planner=planner,
        has_traced_functions=reader.has_traced,
        households=households,
        utility=utility_node,
    )


def _trends(source: ModelFile, variables: Sequence[str], reader: EquationReader, graph: Graph) -> dict[int, Node]:
    trends = {}
    for block in source.statements:
        for line in (
            block.definitions if isinstance(block, DefinitionsBlock) and block.keyword == "observation_trends" else ()
        ):
            slope = reader.residual(Equation(line.value, None, {}, line.place))
            if graph.varies[slope]:
                raise InputError("wrong-kind", "a trend's slope may hold parameters only", line.value.place)
            trends[position_of(line.targets[0].name, line.targets[0].place, variables, "a variable")] = slope
    return trends


def _steady_state_block(source: ModelFile) -> DefinitionsBlock | None:
    blocks = [s for s in source.statements if isinstance(s, DefinitionsBlock) and s.keyword == "steady_state_model"]
    if not blocks:
        return None
    return replace(blocks[0], definitions=tuple(line for block in blocks for line in block.definitions))


def _static_system(
    system: list[tuple[Equation, Node]], static_only: Sequence[tuple[Equation, Node]], declared_count: int
) -> list[tuple[Equation, Node]]:
    rows = [row for row in range(declared_count) if "dynamic" in system[row][0].tags]
    if len(rows) != len(static_only):
        tagged = static_only[0][0] if static_only else system[rows[0]][0]
        message = f"{len(static_only)} equations are tagged [static] but {len(rows)} are tagged [dynamic]"
        raise InputError("equation-count", message, tagged.place, help="each of them needs a twin of the other kind")
    twins = dict(zip(rows, static_only, strict=True))
    return [twins.get(row, pair) for row, pair in enumerate(system)]


def _check_counts(
    graph: Graph,
    declared: Declarations,
    equations: Sequence[Equation],
    residuals: Sequence[Node],
    auxiliaries: Auxiliaries,
    place: Place,
    prices: Sequence[Node],
) -> None:
    """A variable among the `prices` is held by the households' equations."""
    variables = declared.names[Kind.VARIABLE]
    leaves = graph.leaves_in([*residuals, *prices, *(auxiliary.residual for auxiliary in auxiliaries.made)])
    used = {leaf.position for leaf in leaves if leaf.kind == Kind.VARIABLE}
    if variables and len(equations) == len(variables) and used.issuperset(range(len(variables))):
        return
    meanings = {
        node: auxiliaries.made[leaf.position - len(variables)].meaning
        for node, leaf in graph.leaves.items()
        if leaf.kind == Kind.VARIABLE and leaf.position >= len(variables)
    }
    held = [
        {leaf.position for leaf in graph.leaves_in([node]) if leaf.kind == Kind.VARIABLE} & set(range(len(variables)))
        for node in graph.replace(residuals, meanings)
    ]
    raise count_error([declared.symbols[name] for name in variables], equations, held, place)
