"""Any subcommand from Python, with its flags as keywords."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import click

from dsgecli.cli.main import dsge
from dsgecli.data.grid import Grid
from dsgecli.errors import InputError, did_you_mean
from dsgecli.results.result import Result

# Python's names for the flags that have no long one, or whose name is a word of Python's own.
_FLAGS = {"defines": "-D", "include_paths": "-I", "parameters": "--set", "start": "--from"}


def results_of_call(name: str, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> list[Result]:
    root, results = click.Context(dsge), list[Result]()
    if not (command := dsge.get_command(root, name)):
        help = did_you_mean(name, dsge.list_commands(root))
        raise InputError("unknown-name", f"there is no command `{name}`", help=help)
    options = {flag: each for each in command.params if isinstance(each, click.Option) for flag in each.opts}
    words = ["--format=json"] if getattr(options.get("--format"), "name", "") == "output_format" else []
    tables = {keyword: value for keyword, value in keywords.items() if isinstance(value, Grid)}
    for keyword, value in ((keyword, value) for keyword, value in keywords.items() if value is not None):
        flag = _FLAGS.get(keyword, "--" + keyword.replace("_", "-"))
        if flag not in options:
            known = [each[2:].replace("-", "_") for each in options]
            message = f"`{name}` has no option `{keyword}`"
            raise InputError("unknown-option", message, help=did_you_mean(keyword, [*known, *_FLAGS]))
        if options[flag].is_flag:
            words += [flag] if value else []
        elif keyword not in tables:
            words += [word for text in _texts(value) for word in (flag, text)]
    try:
        with command.make_context(name, [*words, "--", *map(_text, arguments)], root, obj=results) as context:
            context.params |= tables
            command.invoke(context)
    except click.ClickException as error:
        raise InputError("bad-option-value", error.format_message()) from None
    return results


def _texts(value: Any) -> Iterator[str]:
    """A list repeats the flag, and so does a dictionary, as NAME=VALUE."""
    if isinstance(value, Mapping):
        yield from (f"{name}={','.join(_texts(item))}" for name, item in value.items())
    elif isinstance(value, Iterable) and not isinstance(value, str):
        yield from map(_text, value)
    else:
        yield _text(value)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)
