"""A command's options as a typed record. Each option is honoured, known to be harmless, or refused by name."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from types import NoneType, UnionType
from typing import Any, ClassVar, TypeVar, get_args, get_origin, get_type_hints

from dsgecli.errors import COMMAND_LINE, InputError, Place, did_you_mean
from dsgecli.language.statements import Option, OptionValue, Statement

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
_FOR_PARTS = "for_parts"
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
    # These mean something else to other commands, so they are neither inherited nor passed on.
    UNSHARED: ClassVar[frozenset[str]] = frozenset()

    # Records that read their own options from the same statement. A field `for_parts` is handed those.
    PARTS: ClassVar[tuple[type["CommandOptions"], ...]] = ()

    @classmethod
    def honoured_names(cls) -> set[str]:
        own = {item.name for item in fields(cls)} - {_FOR_PARTS}
        return own.union(*(part.honoured_names() for part in cls.PARTS))

    @classmethod
    def harmless_names(cls) -> set[str]:
        return set(cls.HARMLESS).union(*(part.HARMLESS for part in cls.PARTS))

    @classmethod
    def known_names(cls) -> set[str]:
        own = {*cls.honoured_names(), *cls.HARMLESS, *cls.ALIASES, *cls.OPPOSITES}
        return own.union(*(part.known_names() for part in cls.PARTS))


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
    given: Sequence[Option],
    overrides: Mapping[str, OptionValue],
    inherited: Iterable[Option] = (),
) -> AnyOptions:
    """The command line overrides the statement, which overrides what earlier ones left."""
    for option in given:
        if option.name not in kind.known_names():
            raise unknown_option(kind, keyword, option)
    flags = (Option(name, value, COMMAND_LINE) for name, value in overrides.items())
    chosen = _by_name(kind, [*inherited, *given, *flags])
    types = get_type_hints(kind)
    values = {
        item.name: _checked(chosen[item.name], types[item.name], item.metadata)
        for item in fields(kind)
        if item.name in chosen and item.name != _FOR_PARTS
    }
    if kind.PARTS:
        values[_FOR_PARTS] = tuple(chosen.values())
    return kind(**values)


@dataclass(frozen=True)
class RememberedOptions:
    """The options that hold for later commands too."""

    by_name: Mapping[str, Option] = field(default_factory=dict)

    def with_option(self, name: str, value: OptionValue, place: Place) -> "RememberedOptions":
        return RememberedOptions({**self.by_name, name: Option(name, value, place)})

    def without(self, names: Collection[str]) -> "RememberedOptions":
        return RememberedOptions({name: option for name, option in self.by_name.items() if name not in names})

    def read(
        self, kind: type[AnyOptions], statement: Statement, overrides: Mapping[str, OptionValue]
    ) -> tuple[AnyOptions, "RememberedOptions"]:
        """The statement's options, and what is remembered after it."""
        if not kind.PERSISTENT:
            return read_options(kind, statement.keyword, statement.options, overrides), self
        kept = self.without(kind.FRESH - kind.UNSHARED)
        inherited = kept.without(kind.UNSHARED).by_name.values()
        options = read_options(kind, statement.keyword, statement.options, overrides, inherited)
        passed_on = RememberedOptions(_by_name(kind, statement.options)).without(kind.UNSHARED)
        return options, RememberedOptions({**kept.by_name, **passed_on.by_name})


def unsupported(statement: Statement, option: str, what: str = "", help: str = "") -> InputError:
    message = f"the option `{option}{what}` of `{statement.keyword}` is not supported"
    return InputError("unsupported-option", message, statement.place_of(option), help=help)


def unknown_option(kind: type[CommandOptions], keyword: str, option: Option) -> InputError:
    if option.name in kind.REFUSED:
        message = f"the option `{option.name}` of `{keyword}` is not supported"
        return InputError("unsupported-option", message, option.place, help=kind.REFUSED[option.name])
    hint = did_you_mean(option.name, kind.known_names())
    return InputError("unknown-option", f"`{keyword}` has no option `{option.name}`", option.place, help=hint)


def _by_name(kind: type[CommandOptions], options: Iterable[Option]) -> dict[str, Option]:
    return {option.name: option for option in (_standard(kind, each) for each in options)}


def _standard(kind: type[CommandOptions], option: Option) -> Option:
    for each in (kind, *kind.PARTS):
        if option.name in each.OPPOSITES:
            return Option(each.OPPOSITES[option.name], not _checked(option, bool, {}), option.place)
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
            if len(choices) == 1:
                raise refuse(f"{choices[0]}, the only value that is supported")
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
