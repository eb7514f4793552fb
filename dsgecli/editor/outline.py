"""The names of a model file: where each is defined, and what is known of it."""

import math
import re
from collections.abc import Iterator

from dsgecli.editor.records import Entry, Outline, Reference, span_of
from dsgecli.errors import Place
from dsgecli.language.heterogeneity import HOUSEHOLD_SHOCKS, HOUSEHOLD_VARIABLES
from dsgecli.language.statements import Declaration, DefinitionsBlock, HouseholdBlock, ModelBlock, ModelFile
from dsgecli.state.values import CurrentValues

_KINDS = {
    "var": "variable",
    "varexo": "shock",
    HOUSEHOLD_VARIABLES: "household's variable",
    HOUSEHOLD_SHOCKS: "household's shock",
    "varexo_det": "deterministic shock",
    "parameters": "parameter",
    "trend_var": "trend",
    "log_trend_var": "trend",
}


def outline_of(source: ModelFile, values: CurrentValues | None = None, *, is_steady: bool = False) -> Outline:
    names: dict[str, Entry] = {}
    for entry in _definitions(source):
        names.setdefault(entry["name"], entry)
    for entry in names.values() if values else ():
        assert values
        entry["facts"] += _numbers(entry, values, is_steady)
    macros, references = [], list(_built_names(source, names))
    for site in source.expanded.sites:
        if site.directive == "include":
            file = Entry(name=site.name, kind="included file", facts=[], span=span_of(Place(site.meaning)))
            references.append(Reference(span=span_of(site.place), entry=file))
        else:
            facts = [f"@#{site.directive} {site.meaning}"]
            macros.append(Entry(name=site.name, kind="macro", facts=facts, span=span_of(site.place)))
    return Outline(names=list(names.values()), macros=macros, references=references)


def _definitions(source: ModelFile) -> Iterator[Entry]:
    """Declarations come first, so that a block's assignment to a declared name does not pass for its definition."""
    for statement in source.statements:
        if isinstance(statement, Declaration) and statement.keyword in _KINDS:
            for symbol in statement.symbols:
                facts = [symbol.attributes["long_name"]] if symbol.attributes.get("long_name") else []
                yield Entry(name=symbol.name, kind=_KINDS[statement.keyword], facts=facts, span=span_of(symbol.place))
    for statement in source.statements:
        is_model = isinstance(statement, ModelBlock | HouseholdBlock)
        definitions = statement.locals if isinstance(statement, ModelBlock | HouseholdBlock) else ()
        for definition in statement.definitions if isinstance(statement, DefinitionsBlock) else definitions:
            for target in definition.targets:
                kind = "local expression" if is_model else f"temporary of {statement.keyword}"
                yield Entry(name=target.name, kind=kind, facts=[target.place.text.strip()], span=span_of(target.place))


def _numbers(entry: Entry, values: CurrentValues, is_steady: bool) -> list[str]:
    name, model = entry["name"], values.model
    value = values.value(name)
    if entry["kind"] == "parameter":
        return ["no value" if math.isnan(value) else f"value {value:.6g}"]
    if entry["kind"] == "variable" and is_steady:
        return [f"steady state {value:.6g}"]
    if entry["kind"] == "shock" and name in model.shocks and f"stderr {name}" not in values.unknown:
        variance = values.numbers.shocks.matrix.diagonal()[model.shocks.index(name)]
        return [f"standard deviation {math.sqrt(variance):.6g}"] if variance >= 0 else []
    return []


def _built_names(source: ModelFile, names: dict[str, Entry]) -> Iterator[Reference]:
    expanded, seen = source.expanded, set[tuple[str, Place]]()
    for start, end in expanded.substituted_lines():
        for word in re.compile(r"\w+").finditer(expanded.text, start, end):
            if word[0] in names and (word[0], place := expanded.place(*word.span())) not in seen:
                seen.add((word[0], place))
                yield Reference(span=span_of(place), entry=names[word[0]])
