"""The process that checks models. It reads a request on each line of its input, and writes reports, one on a line."""

import json
import os
import sys
from collections.abc import Callable
from pathlib import Path

from dsgecli.editor.findings import finding_of
from dsgecli.editor.outline import outline_of
from dsgecli.editor.records import Report, Request
from dsgecli.errors import Problem
from dsgecli.language.macros.expander import decode_source, read_source
from dsgecli.language.parser import expanded, parse_expanded
from dsgecli.runner.run import Run
from dsgecli.state.settings import Settings
from dsgecli.subcommands.check import check_run
from dsgecli.subcommands.opening import opened_run


def examine(request: Request, tell: Callable[[Report], None]) -> None:
    """The names are told as soon as they are read, and again with their numbers."""
    path, folders = Path(request["model"]), tuple(map(Path, request["include_paths"]))

    def opening() -> Run:
        texts = {
            Path(name).resolve(): decode_source(text.encode(errors="replace"), name)
            for name, text in request["texts"].items()
        }
        text = texts[path.resolve()] if path.resolve() in texts else read_source(path)
        whole = expanded(text, str(path), path.parent, request["defines"], folders, texts)
        source = parse_expanded(whole, str(path), path.parent)
        tell(Report(outline=outline_of(source)))
        return opened_run(source, Settings(path, request["defines"], folders, jobs=1))

    checkup = check_run(opening, thorough=False)
    errors = checkup.error.problems if checkup.error else ()
    report = Report(findings=[finding_of(each, is_error=each in errors) for each in checkup.problems])
    if checkup.values:
        is_steady = any(result.key == "steady_state" for result in checkup.results)
        report["outline"] = outline_of(checkup.values.source, checkup.values, is_steady=is_steady)
    tell(report)


def main() -> None:
    # A model's own code prints, and may ask for data on standard input.
    requests, reports = sys.stdin.buffer, sys.stdout.buffer
    with open(os.devnull, "w+", encoding="utf-8") as nowhere:
        sys.stdin = sys.stdout = sys.stderr = nowhere

        def tell(report: Report) -> None:
            reports.write(json.dumps(report).encode() + b"\n")
            reports.flush()

        for line in requests:
            try:
                examine(json.loads(line), tell)
            except Exception as error:
                message = f"the check failed ({type(error).__name__}: {error}); `dsge check --debug` shows where"
                tell(Report(findings=[finding_of(Problem("not-checked", message), is_error=False)]))


if __name__ == "__main__":
    main()
