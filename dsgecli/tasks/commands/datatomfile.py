"""`datatomfile`: the last simulation as a .m file that `estimation` reads."""

from dsgecli.language.statements import Command
from dsgecli.matlab.folders import GENERATED
from dsgecli.tasks.session import Session
from dsgecli.tasks.written_files import simulated_series, write_text


def run(session: Session, statement: Command) -> None:
    name, series = simulated_series(session, statement)
    columns = (f"{name} = [\n" + "\n".join(map(repr, values.tolist())) + "\n];\n" for name, values in series.items())
    write_text(session, name.removesuffix(".m") + ".m", f"{GENERATED} by dsge.\n" + "".join(columns), statement.place)
