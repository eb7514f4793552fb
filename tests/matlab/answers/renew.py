"""Fill in the answers of the tables in this folder by running Octave: python tests/matlab/answers/renew.py [TABLE]...

A line is `code ==> answer`. The code is an expression, or statements that set x and end with a semicolon. The answer is
JSON: a number, a logical, a row of text, an object for a struct, null for an error, and else [class, size, elements].
A line with `=!>` is left alone: Octave lacks the function or differs, and the answer follows MATLAB's manual.
"""

import subprocess
import sys
import tempfile
from pathlib import Path


def octave_answers(codes, arguments=""):
    """One line of JSON for each piece of code. `arguments` are statements that set variables for all of them."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cases.txt").write_text(
            "\n".join(code if code.endswith(";") else f"x = {code};" for code in codes)
        )
        if arguments:
            Path(folder, "arguments.txt").write_text(arguments)
        command = ["octave", "-q", Path(__file__).with_name("encode.m").resolve()]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout.splitlines()


def renew(table):
    lines = table.read_text().splitlines()
    asked = {row: line.partition(" ==>")[0] for row, line in enumerate(lines) if line and "=!>" not in line}
    answers = octave_answers(asked.values())
    for (row, code), answer in zip(asked.items(), answers, strict=True):
        lines[row] = f"{code} ==> {answer}"
    table.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]) if sys.argv[1:] else Path(__file__).parent.glob("*.txt"):
        renew(path)
