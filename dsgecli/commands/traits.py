"""What the subcommands need to know of a command, other than how to run it. Each command declares its own `TRAITS`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.util import find_spec

from dsgecli.commands import SHARED_FILES
from dsgecli.language.keywords import KEYWORDS


@dataclass(frozen=True)
class Traits:
    # It needs the steady state, so `dsge steady` runs the file up to it.
    computes: bool = False
    # It finds the steady state itself, so `dsge steady` runs it as it is written.
    finds_steady_state: bool = False
    # It solves the model without estimating it, so `dsge check` examines the model as it stands there.
    solves: bool = False
    # It sets the model beside data, as `dsge smooth` and its kin do.
    reads_data: bool = False
    # It smooths at one point, which later commands may keep.
    smooths: bool = False
    # It changes nothing that a later command reads, so a single-purpose subcommand passes it by.
    only_reports: bool = False
    # It can take long or read other runs' files, so it is passed by when a stored run is made again.
    is_costly: bool = False
    # MATLAB code finds the variables that are listed after it in `var_list_`.
    lists_variables: bool = False
    # The key and the title of the path that `dsge simulate` takes from it.
    path: tuple[str, str] | None = None


def module_of(keyword: str) -> str | None:
    name = f"dsgecli.commands.{SHARED_FILES.get(keyword, keyword)}"
    return name if keyword in KEYWORDS and find_spec(name) else None


@cache
def traits_of(keyword: str) -> Traits:
    """A folder has them in its `__init__.py`, so that a heavy command is not imported only to be passed by."""
    name = module_of(keyword)
    return getattr(import_module(name), "TRAITS", Traits()) if name else Traits()


@dataclass(frozen=True)
class Having:
    """The keywords whose traits meet the `test`. Only those that are asked about are imported."""

    test: Callable[[Traits], object]

    def __contains__(self, keyword: object) -> bool:
        return isinstance(keyword, str) and bool(self.test(traits_of(keyword)))
