"""The TeX names and the long names that the author of a model gave its symbols."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from dsgecli.commands.traits import Having
from dsgecli.language.parser import is_script, read_model_file
from dsgecli.language.statements import Statement
from dsgecli.report.formulas import declared_tex, symbols_of
from dsgecli.report.paper_tables import Names
from dsgecli.storage.file_kind import is_results_file


def names_in_file(path: Path, defines: Mapping[str, str], include_paths: Sequence[Path]) -> Names:
    """Of a model file or a results file. A script, or standard input that has been read, has none."""
    if not path.is_file() or is_script(path):
        return Names()
    if not is_results_file(path):
        computing = Having(lambda traits: traits.computes)
        return names_of(read_model_file(path, defines, include_paths, computing).statements)
    from dsgecli.storage.results_file import read_run
    from dsgecli.storage.stored_inputs import stored_source

    record = read_run(path)
    return names_of(stored_source(record.command, record.model_name, record.model_text, path).statements)


def names_of(statements: Sequence[Statement]) -> Names:
    symbols = symbols_of(statements, "var", "varexo", "varexo_det", "parameters")
    return Names(declared_tex(statements), {each.name: each.attributes.get("long_name", "") for each in symbols})
