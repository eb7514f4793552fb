"""A command's options as a typed record. Each option is honoured, known to be harmless, or refused by name."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from types import NoneType, UnionType
from typing import Any, ClassVar, TypeVar, get_args, get_origin, get_type_hints

from dsgecli.errors import InputError, Place, did_you_mean
from dsgecli.language.statements import Option, OptionValue

COMMAND_LINE = Place("the command line")

# These choose how Dynare draws or finds roots, not what the answer is.
DRAWING = frozenset({"nograph", "graph", "nodisplay", "graph_format", "tex", "irf_plot_threshold", "dirname"})
ALGORITHMS = frozenset(
    {
        *("solve_algo", "dr", "dr_algo", "aim_solver", "k_order_solver", "qz_zero_threshold", "sylvester"),
        *("lyapunov", "sylvester_fixed_point_tol", "lyapunov_fixed_point_tol", "lyapunov_doubling_tol"),
        *("dr_cycle_reduction_tol", "dr_logarithmic_reduction_tol", "dr_logarithmic_reduction_maxiter"),
        *("lyapunov_complex_threshold", "dr_cycle_reduction_maxiter"),
    }
)
_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "a word or quoted text"}


@dataclass(frozen=True)
class CommandOptions:
    """Fields are bool, int, float, str, tuples of those, or unions; `Any` takes a value as it is written."""

    HARMLESS: ClassVar[frozenset[str]] = frozenset()
    # Other spellings of a field; and flags that switch one off, as `print` does `noprint`.
    ALIASES: ClassVar[Mapping[str, str]] = {}
    OPPOSITES: ClassVar[Mapping[str, str]] = {}
    # Options that we lack, each with a remedy or an empty string.
    REFUSED: ClassVar[Mapping[str, str]] = {}
    # In Dynare most options hold for later commands too. FRESH ones start from their default all the same.
    PERSISTENT: ClassVar[bool] = False
    FRESH: ClassVar[frozenset[str]] = frozenset()

    @classmethod
    def known_names(cls) -> set[str]:
        return {*(item.name for item in fields(cls)), *cls.HARMLESS, *cls.ALIASES, *cls.OPPOSITES}


AnyOptions = TypeVar("AnyOptions", bound=CommandOptions)
Default = TypeVar("Default")


def limited(
    default: Default, *, minimum: float | None = None, maximum: float | None = None, choices: Iterable[object] = ()
) -> Default:
    """A field whose value, or each of whose values, has limits. Choices match whatever their letter case."""
    return field(default=default, metadata={"minimum": minimum, "maximum": maximum, "choices": tuple(choices)})


def read_options(
    kind: type[AnyOptions],
    keyword: str,
    given: Iterable[Option],
    remembered: dict[str, Option],
    overrides: Mapping[str, OptionValue],
) -> AnyOptions:
    """The command line overrides the statement, which overrides and updates what earlier ones left."""
    stated = {}
    for option in given:
        if option.name not in kind.known_names():
            raise unknown_option(kind, keyword, option)
        option = _standard(kind, option)
        stated[option.name] = option
    chosen = dict(stated)
    if kind.PERSISTENT:
        for name in kind.FRESH:
            remembered.pop(name, None)
        inherited = (_standard(kind, option) for option in remembered.values())
        chosen = {option.name: option for option in inherited} | stated
        remembered.update(stated)
    for name, value in overrides.items():
        option = _standard(kind, Option(name, value, COMMAND_LINE))
        chosen[option.name] = option
    types = get_type_hints(kind)
    return kind(
        **{
            item.name: _checked(chosen[item.name], types[item.name], item.metadata)
            for item in fields(kind)
            if item.name in chosen
        }
    )


def unknown_option(kind: type[CommandOptions], keyword: str, option: Option) -> InputError:
    if option.name in kind.REFUSED:
        message = f"the option `{option.name}` of `{keyword}` is not supported"
        return InputError("unsupported-option", message, option.place, help=kind.REFUSED[option.name])
    hint = did_you_mean(option.name, kind.known_names())
    return InputError("unknown-option", f"`{keyword}` has no option `{option.name}`", option.place, help=hint)


def _standard(kind: type[CommandOptions], option: Option) -> Option:
    if option.name in kind.OPPOSITES:
        return Option(kind.OPPOSITES[option.name], not _checked(option, bool, {}), option.place)
    return Option(kind.ALIASES.get(option.name, option.name), option.value, option.place)


def _checked(option: Option, wanted: Any, limits: Mapping[str, Any]) -> Any:
    def refuse(expected: str) -> InputError:
        shown = "nothing" if option.value is True else f"{option.value:g}" if isinstance(option.value, float) else None
        message = f"the option `{option.name}` must be {expected}, not {shown or repr(option.value)}"
        return InputError("bad-option-value", message, option.place)

    def within_limits(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(within_limits, value))
        if choices := limits.get("choices"):
            for choice in choices:
                if str(choice).lower() == str(value).lower():
                    return choice
            raise refuse("one of " + ", ".join(map(str, choices)))
        if isinstance(value, int | float):
            if limits.get("minimum") is not None and not value >= limits["minimum"]:
                raise refuse(f"at least {limits['minimum']:g}")
            if limits.get("maximum") is not None and not value <= limits["maximum"]:
                raise refuse(f"at most {limits['maximum']:g}")
        return value

    converted = _converted(option.value, wanted)
    if converted is None:
        raise refuse(_describe(wanted))
    return within_limits(converted)


def _converted(value: OptionValue, wanted: Any) -> Any:
    """The value as the wanted type, or None."""
    if get_origin(wanted) is UnionType:
        return next((x for part in get_args(wanted) if (x := _converted(value, part)) is not None), None)
    if get_origin(wanted) is tuple:
        items = [_converted(item, get_args(wanted)[0]) for item in (value if isinstance(value, tuple) else (value,))]
        return None if None in items else tuple(items)
    if wanted is bool:
        truths: dict[object, bool] = {1: True, 0: False, "true": True, "false": False}
        return truths.get(value.lower() if isinstance(value, str) else value)
    if wanted not in (int, float, str, NoneType):
        return value
    if isinstance(value, tuple) and len(value) == 1:
        return _converted(value[0], wanted)
    if isinstance(value, bool) or wanted is NoneType:
        return None
    if isinstance(value, int | float):
        return float(value) if wanted is float else int(value) if wanted is int and float(value).is_integer() else None
    return value if wanted is str and isinstance(value, str) else None


def _describe(wanted: Any) -> str:
    if get_origin(wanted) is UnionType:
        return " or ".join(_describe(part) for part in get_args(wanted) if part is not NoneType)
    if get_origin(wanted) is tuple:
        return f"a list, each item {_describe(get_args(wanted)[0])}"
    return _WORDS.get(wanted, "a value")
