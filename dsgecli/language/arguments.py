"""The words after `dynare`, which a file may also give in its first line: `// --+ options: nostrict +--`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from dsgecli import messages
from dsgecli.errors import InputError, Place, did_you_mean

# These choose what Dynare clears, prints, draws and compiles.
_HARMLESS = """
    noclearall onlyclearglobals debug notmpterms savemacro linemacro nolinemacro noemptylinemacro nolog output language
    params_derivs_order nowarn notime transform_unary_ops json jsonstdout jsonderivsimple warn_uninit console nograph
    nointeractive nopathchange nopreprocessoroutput mexext matlabroot parallel conffile parallel_follower_open_mode
    parallel_slave_open_mode parallel_test parallel_use_psexec fast minimal_workspace compute_xrefs stochastic use_dll
    nocommutativity msvc mingw cygwin
"""
_RUNNING_NOTHING = ("onlymacro", "onlymodel", "onlyjson")
_CHANGING_THE_MODEL = ("nostrict", "exclude_eqs", "include_eqs")
_OPTIONS_LINE = re.compile(r"\s*//\s*--\+\s*options:(.*?)\+--")
_WORD = re.compile(r"""(?:\[[^\]]*\]|"[^"]*"|'[^']*'|[^\s,])+""")


@dataclass
class DynareArguments:
    model: str
    defines: dict[str, str] = field(default_factory=dict)
    include_paths: list[str] = field(default_factory=list)
    runs_commands: bool = True
    model_options: dict[str, str] = field(default_factory=dict)

    def written_into(self, text: str) -> str:
        """The options that change the model go in a last line, so that the text alone gives that model again."""
        words = [f"{name}={value}".rstrip("=") for name, value in self.model_options.items()]
        return f"{text}\n// --+ options: {' '.join(words)} +--" if words else text


def arguments_in(text: str, name: str) -> DynareArguments:
    lines = text.partition("\n")[0], text.rstrip().rpartition("\n")[2]
    words = [word for line in lines if (match := _OPTIONS_LINE.match(line)) for word in _WORD.findall(match[1])]
    return read_arguments([name, *words], Place(name, 1))


def read_arguments(words: Sequence[str], place: Place) -> DynareArguments:
    if not words:
        raise InputError("unreadable-file", "`dynare` needs the name of a model file", place)
    arguments, known = DynareArguments(words[0]), (*_HARMLESS.split(), *_RUNNING_NOTHING, *_CHANGING_THE_MODEL)
    for word in filter(None, map(str.strip, words[1:])):
        name, _, value = word.partition("=")
        if word.startswith("-D"):
            arguments.defines[name[2:]] = value
        elif word.startswith("-I"):
            arguments.include_paths.append(word[2:])
        elif name in _CHANGING_THE_MODEL:
            arguments.model_options[name] = value
        elif name not in known:
            raise InputError(
                "unknown-option", f"`dynare` has no option `{name}`", place, help=did_you_mean(name, known)
            )
        elif name == "json":
            messages.note("the option `json` has no effect: Dynare's description of the model file is not written")
        arguments.runs_commands &= name not in _RUNNING_NOTHING
    return arguments
