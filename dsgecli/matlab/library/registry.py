"""The table of built-in functions, in which each family enters its own."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from dsgecli.matlab.failures import (
    PYTHON_FAILURES,
    InternalError,
    UnsupportedArgumentError,
    UnsupportedError,
    UnsupportedFormError,
    WrongKindError,
)
from dsgecli.matlab.frames import Call, Callee
from dsgecli.matlab.values import Object, Value, known, tidy

AnyFunction = TypeVar("AnyFunction", bound=Callable[..., Any])

TABLE: dict[str, Callee] = {}
# The functions that only draw or tidy up, so that no result can depend on whether they ran.
HARMLESS: set[str] = set()
# These give whatever the user's own code gives.
_RELAYING = ("eval", "evalin", "feval", "deal")


def applied(function: Callable[..., Any], *arguments: Any) -> Any:
    """Arguments that the signature has no room for are refused, so no option is ever silently ignored."""
    try:
        return function(*arguments)
    except TypeError as error:
        was_entered = error.__traceback__ and error.__traceback__.tb_next
        if was_entered:
            raise
        raise UnsupportedFormError("this number of arguments") from None


def adapted(function: Callable[..., Any], *, takes_call: bool = False, takes_unknown: bool = False) -> Callee:
    """A Python function as a MATLAB one: it gets the arguments, and returns a value, a tuple of them or None."""

    def callee(call: Call) -> Sequence[Value]:
        arguments = call.arguments if takes_unknown else [known(argument) for argument in call.arguments]
        try:
            if arguments and isinstance(arguments[0], Object) and (own := arguments[0].method(call.name)):
                result = applied(own, *map(known, arguments[1:]))
            else:
                result = applied(function, call, *arguments) if takes_call else applied(function, *arguments)
        except UnsupportedFormError as error:
            raise UnsupportedError(f"dsge's `{call.name}` does not support {error.what}", error.place) from None
        except WrongKindError as error:
            # One that has a place comes from the user's own code, which this function ran.
            if error.place:
                raise
            raise UnsupportedArgumentError(f"in `{call.name}`, {error.cause}") from None
        except OSError as error:
            raise UnsupportedError(f"`{call.name}` failed: {error.strerror}") from error
        except PYTHON_FAILURES as error:
            raise InternalError(error, f"`{call.name}`") from error
        results = () if result is None else result if isinstance(result, tuple) else (result,)
        if len(results) < call.outputs and call.name not in _RELAYING:
            raise UnsupportedError(f"dsge's `{call.name}` does not give output {len(results) + 1}")
        return [tidy(value) for value in results]

    return callee


def function(
    names: str, *, takes_call: bool = False, takes_unknown: bool = False
) -> Callable[[AnyFunction], AnyFunction]:
    """Enter a function under each of these names."""

    def enter(implementation: AnyFunction) -> AnyFunction:
        callee = adapted(implementation, takes_call=takes_call, takes_unknown=takes_unknown)
        TABLE.update(dict.fromkeys(names.split(), callee))
        return implementation

    return enter


def functions(table: dict[str, Callable[..., Any]]) -> None:
    for names, implementation in table.items():
        function(names)(implementation)
