"""The TeX names that the author of a model gave its symbols."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from dsgecli.commands.traits import Having
from dsgecli.language.parser import is_script, read_model_file
from dsgecli.report.formulas import declared_tex
from dsgecli.storage.file_kind import is_results_file


def symbols_in(path: Path, defines: Mapping[str, str], include_paths: Sequence[Path]) -> dict[str, str]:
    """Of a model file or a results file. A script, or standard input that has been read, has none."""
    if not path.is_file() or is_script(path):
        return {}
    if not is_results_file(path):
        return declared_tex(
            read_model_file(path, defines, include_paths, Having(lambda traits: traits.computes)).statements
        )
    from dsgecli.storage.results_file import read_run
    from dsgecli.storage.stored_inputs import stored_source

    record = read_run(path)
    return declared_tex(stored_source(record.command, record.model_name, record.model_text, path).statements)
