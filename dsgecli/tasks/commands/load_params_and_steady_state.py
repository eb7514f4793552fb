"""`load_params_and_steady_state`: parameters, and values as from `initval`."""

import math

from dsgecli import messages
from dsgecli.errors import InputError, Place
from dsgecli.language.decoding import decode_text
from dsgecli.language.statements import Command
from dsgecli.tasks.session import Session
from dsgecli.tasks.written_files import file_name


def run(session: Session, statement: Command) -> None:
    name = file_name(statement)
    path = session.matlab.interpreter.folders.find(name)
    if not path:
        raise InputError("file-not-found", f"there is no file `{name}`", statement.place)
    others = []
    for number, line in enumerate(decode_text(path.read_bytes()).splitlines(), 1):
        words = line.split()
        try:
            pairs = [(symbol, float(value)) for symbol, value in zip(words[::2], words[1::2], strict=True)]
        except ValueError:
            place = Place(path.name, number, text=line)
            raise InputError("syntax", "each line must hold a name and a number", place) from None
        for symbol, value in pairs:
            if symbol not in session.model.symbols:
                others.append(symbol)
            elif not math.isnan(value):
                session.assign(symbol, value)
    if others := [symbol for symbol in others if not symbol.startswith("AUX_")]:
        messages.note(f"{name} also has values for {', '.join(others)}, which this model does not declare")
