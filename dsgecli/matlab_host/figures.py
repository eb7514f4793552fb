"""The end of a run, for the figures that its MATLAB code drew."""

import os
from pathlib import Path

from dsgecli import messages
from dsgecli.errors import Problem
from dsgecli.matlab.failures import StatementError
from dsgecli.matlab.folders import Folders
from dsgecli.matlab.frames import Runtime
from dsgecli.matlab.graphics.canvas import Printout
from dsgecli.report.charts import Sketch
from dsgecli.results.record import Tree

_MOST_NAMED = 10


def collect_figures(interpreter: Runtime) -> tuple[Tree, ...]:
    """Write the image files that the code asked for, and give all its figures for the results file. It never fails."""
    canvas, folders = interpreter.canvas, interpreter.folders
    drawn = [each for each in canvas.figures if any(axes.children or axes.kind != "axes" for axes in each.children)]
    if not (drawn or canvas.printouts):
        return ()
    from dsgecli.matlab.graphics.export import plain

    figures = []
    canvas.renew()
    for figure in drawn:
        try:
            canvas.spend(figure)
            figures.append(plain(figure))
        except Exception as error:  # Whatever its properties were set to, a figure must not cost the results.
            messages.warn(Problem("not-drawn", f"figure {figure.number('number', 0):g} is left out: {error}"))
    if folders.keeps:
        written = [_shown(path) for path, printout in canvas.printouts.items() if _write(folders, path, printout)]
        if written:
            more = f" and {len(written) - _MOST_NAMED} more" if len(written) > _MOST_NAMED else ""
            messages.note(f"wrote {', '.join(written[:_MOST_NAMED])}{more}")
        if canvas.saved:
            messages.note(f"no .fig file is written, such as {next(iter(canvas.saved)).name}: only MATLAB reads them")
        if figures:
            count = f"{len(figures)} figures" if figures[1:] else "a figure"
            beyond = f" ({canvas.left_out} more are beyond the limit)" if canvas.left_out else ""
            messages.note(f"the MATLAB code drew {count}{beyond}; see `dsge report` or `dsge plot`")
    canvas.printouts.clear()
    return tuple(figures)


def _shown(path: Path) -> str:
    return os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path)


def _write(folders: Folders, path: Path, printout: Printout) -> bool:
    def image() -> bytes:
        from dsgecli.report.rendering import render

        return render([Sketch("", path.name, printout.figure)], printout.image_format, dpi=printout.dots_per_inch)

    try:
        folders.write_image(str(path), image)
    except Exception as error:  # Matplotlib's errors share no base class.
        cause = error.cause if isinstance(error, StatementError) else f"{path} is not written: {error}"
        messages.warn(Problem("not-written", cause.replace(str(path), _shown(path)), printout.place))
        return False
    return True
