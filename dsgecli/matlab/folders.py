"""Where MATLAB code finds its files, and the only places where it may write."""

import os
import shutil
import tempfile
import weakref
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from dsgecli import messages
from dsgecli.errors import InputError, Place, Problem
from dsgecli.files import whole_or_nothing
from dsgecli.language.decoding import refuse_placeholder
from dsgecli.language.paths import find_file, folded, locate
from dsgecli.matlab.failures import (
    MatlabError,
    MissingFileError,
    StatementError,
    Unknown,
    UnknownValueError,
    UnreadableFileError,
    UnsupportedError,
)
from dsgecli.matlab.foreign_paths import is_foreign, is_part_of_dynare, within_project
from dsgecli.matlab.limits import MAX_WRITTEN_BYTES, MAX_WRITTEN_FILES, LimitError

# How a data file begins, whether `datatomfile` wrote it here or in Dynare.
GENERATED = "% Dataset generated"
_MOST_NEARBY = 5000
Writer = Callable[[Path], None]
_WRITABLE_SUFFIXES = (".mat", ".csv", ".txt", ".dat", ".asc", ".log", ".out", ".tex")
IMAGE_FORMATS = ("png", "pdf", "svg", "eps", "ps", "jpg", "jpeg", "tif", "tiff")


@dataclass
class OpenText:
    """A text, and how much of it has been read."""

    text: str
    position: int = 0


class Folders:
    """Unless `keeps` is set, what is written can be read back during the run and then vanishes."""

    def __init__(
        self,
        model_folder: Path,
        *,
        keeps: bool = False,
        output: Path | None = None,
        sources: Collection[Path] = (),
        search: Sequence[Path] = (),
    ) -> None:
        self.current = model_folder.resolve()
        self._roots = [self.current, *([output.resolve()] if output else [])]
        self.keeps = keeps
        self._sources = {path.resolve() for path in sources}
        self._search = [path.resolve() for path in search]
        # The folders that `mkdir` has named, which are made only when a file is written in them.
        self._made: set[Path] = set()
        self._relocated: dict[str, Path] = {}
        self._promised: dict[Path, Writer | Path] = {}
        self._revisions: Counter[Path] = Counter()
        # Gives the writer of a file that `load` finds missing or outdated.
        self.stand_in: Callable[[Path], Writer | None] = lambda path: None
        self._code: dict[str, Path] | None = None
        self._nearby: dict[str, str] | None = None
        self._scratch: Path | None = None
        self._written: dict[Path, Path] = {}
        self._spellings: dict[str, Path] = {}
        self._stale: dict[str, Unknown] = {}
        self._bytes = 0
        self.open_files: dict[int, Path | OpenText] = {}
        # The last file that `fopen` did not find.
        self.unopened = ""

    def path(self, name: str) -> Path:
        """A path of the author's own machine is taken to mean the part of the project that it ends in."""
        name = name.replace("\\", "/")
        if not is_foreign(name):
            return (self.current / name).resolve()
        if name not in self._relocated:
            self._relocated[name] = found = within_project(name, self._roots[0], self.current) or Path("/", name)
            if found.exists():
                messages.note(f"there is no {name} here, so {found} is used")
        return self._relocated[name]

    def is_folder(self, name: str) -> bool:
        return self.path(name) in self._made or os.path.isdir(self.path(name))

    def make_folder(self, name: str) -> None:
        self._made |= {self.path(name), *self.path(name).parents}

    def protect(self, sources: Collection[Path]) -> None:
        """A script may still rewrite a source file of its own making."""
        self._sources |= {path.resolve() for path in sources} - self._written.keys()

    def change_to(self, name: str) -> None:
        folder = self.path(name) if self.is_folder(name) else locate(self.current, str(self.path(name)))
        if not folder or folder.is_file():
            if not is_foreign(name.replace("\\", "/")):
                raise MatlabError(f"there is no folder {name}")
            folder = self._roots[0]
            messages.note(f"there is no {name} here, so {folder} is used")
        self.current, self._code = folder, None

    def add_to_search(self, name: str) -> None:
        """dsge stands in for Dynare, whose own folders are therefore left out."""
        if "dynare" in name.lower() and is_foreign(name.replace("\\", "/")):
            return
        folder = locate(self.current, str(self.path(name)))
        if folder and folder not in self._search and os.path.isdir(folder) and not is_part_of_dynare(folder):
            self._search.insert(0, folder)
            self._code = None

    def code_file(self, name: str) -> Path | None:
        """NAME.m, in any letter case; the exact one is preferred. For a.b it is +a/b.m."""
        if "." in name:
            package, _, stem = name.rpartition(".")
            paths = (folder / f"{stem}.m" for folder in self.packages(package) if stem.isidentifier())
            return next((path for path in paths if path.is_file()), None)
        if self._code is None:
            files = []
            for folder in reversed([self.current, *self._search]):
                files += [path for path in sorted(folder.glob("*.[mM]")) if path.is_file()]
                files += [
                    draft for path, draft in self._written.items() if path.parent == folder and path.suffix == ".m"
                ]
            self._code = {f"~{path.stem.lower()}": path for path in files} | {path.stem: path for path in files}
        return self._code.get(name) or self._code.get(f"~{name.lower()}")

    def folder_holding(self, name: str) -> str | None:
        """One below or beside the project's own, where authors ask their readers to set the path by hand."""
        if self._nearby is None:
            files = (path for pattern in ("*/*.m", "../*/*.m") for path in self._roots[0].glob(pattern))
            self._nearby = {path.name: _from_here(path.parent) for path in islice(files, _MOST_NEARBY)}
        return self._nearby.get(name)

    def packages(self, name: str) -> list[Path]:
        """The folders +a/+b on the path, for the name a.b."""
        if not all(part.isidentifier() for part in name.split(".")):
            return []
        paths = (folder / ("+" + name.replace(".", "/+")) for folder in [self.current, *self._search])
        return [path for path in paths if path.is_dir()]

    def written(self, name: str, suffixes: Sequence[str]) -> Path | None:
        """Where the file is that this run wrote under this name, perhaps with one of these suffixes."""
        if why := self._stale.get(Path(name).stem.lower()):
            raise UnknownValueError(why)
        for path in (self._as_written(self.path(name + suffix)) for suffix in suffixes):
            if callable(writer := self._promised.get(path)):
                writer(draft := self._draft_for(path))
                self.count_written(draft.stat().st_size)
                self._promised[path] = draft
            if isinstance(found := self._promised.get(path) or self._written.get(path), Path):
                return found
        return None

    def _as_written(self, path: Path) -> Path:
        """The spelling under which this run wrote the file, for on its author's system `A.mat` may be `a.mat`."""
        if path in self._written or path in self._promised:
            return path
        twin = self._spellings.get(folded(str(path)), path)
        return twin if not os.path.exists(path) or _is_same_file(path, twin) else path

    def promise(self, path: Path, writer: Writer) -> None:
        """From now on the file counts as written. It is made, out of sight, when it is first read."""
        self._promised[path.resolve()] = writer

    @property
    def drafts(self) -> Mapping[Path, Path]:
        """Where each file is that the run has written."""
        return self._written

    def revision(self, draft: Path) -> int:
        return self._revisions[draft]

    def find(self, name: str, suffixes: Sequence[str] = ("",)) -> Path | None:
        for path in (self.path(name + end) for end in suffixes):
            if path not in self._written and path not in self._promised and (writer := self.stand_in(path)):
                self.promise(path, writer)
        name = str(self.path(name)) if is_foreign(name.replace("\\", "/")) else name
        candidates = (find_file(folder, name + end) for folder in [self.current, *self._search] for end in suffixes)
        return self.written(name, suffixes) or next((path for path in candidates if path and path.is_file()), None)

    def require(self, name: str, suffixes: Sequence[str] = ("",)) -> Path:
        if not (path := self.find(name, suffixes)):
            suffix = "" if Path(name).suffix else suffixes[0]
            raise MissingFileError(f"there is no file {name}{suffix}")
        with path.open("rb") as file:
            start = b"" if path.suffix in (".htm", ".html") else file.read(200)
        try:
            refuse_placeholder(start, path.name)
        except InputError as error:
            raise UnreadableFileError(error.problem) from None
        return path

    def mark_stale(self, name: str, why: Unknown) -> None:
        """The file should have been written and was not, so an older one must not be read in its place."""
        self._stale[Path(name).stem.lower()] = why

    @contextmanager
    def stale_on_failure(self, name: str) -> Iterator[None]:
        try:
            yield
        except StatementError as error:
            self.mark_stale(name, error.unknown)
            raise

    @contextmanager
    def writing(self, name: str, place: Place, *, generated: bool = False) -> Iterator[Path]:
        """A file that cannot be written is worth a warning, and matters only to code that reads it later.

        A `generated` file may be a .m file, and may replace one that was generated too.
        """
        try:
            path = self._to_write(name, generated)
        except (UnsupportedError, OSError) as error:
            cause = error.cause if isinstance(error, UnsupportedError) else f"{name} cannot be written"
            messages.warn(Problem("not-written", cause, place))
            path = self._to_write(name, keep=False)
        try:
            yield path
        except OSError as error:
            raise InputError("cannot-write", f"cannot write {name}: {error.strerror}", place) from None
        self.count_written(path.stat().st_size)

    def write_image(self, name: str, make: Callable[[], bytes]) -> None:
        """Nothing reads an image back, so one that may not be written is refused."""
        path = self._to_write(name, suffixes=[f".{kind}" for kind in IMAGE_FORMATS])
        self.count_written(len(content := make()))
        with whole_or_nothing(path) as draft:
            draft.write_bytes(content)

    def _to_write(
        self, name: str, generated: bool = False, *, keep: bool = True, suffixes: Sequence[str] = _WRITABLE_SUFFIXES
    ) -> Path:
        """The path to write to, which is a temporary one unless the run and the caller both keep files."""
        path = self.path(name)
        keep = keep and self.keeps
        self._spellings[folded(str(path))] = path
        if keep:
            self._check_writable(name, path, generated, suffixes)
        if path not in self._written and len(self._written) >= MAX_WRITTEN_FILES:
            raise LimitError(f"the MATLAB code writes more than the limit of {MAX_WRITTEN_FILES} files")
        self._stale.pop(path.stem.lower(), None)
        self._promised.pop(path, None)
        self._code = None if path.suffix == ".m" else self._code
        if keep:
            path.parent.mkdir(parents=True, exist_ok=True)
        elif path not in self._written:
            self._written[path] = self._draft_for(path)
        self._revisions[self._written.setdefault(path, path)] += 1
        return self._written[path]

    def _draft_for(self, path: Path) -> Path:
        return Path(tempfile.mkdtemp(dir=self._scratch_folder())) / path.name

    def count_written(self, size: int) -> None:
        self._bytes += size
        if self._bytes > MAX_WRITTEN_BYTES:
            raise LimitError(f"the MATLAB code writes more than the limit of {MAX_WRITTEN_BYTES:,} bytes")

    def _check_writable(self, name: str, path: Path, generated: bool, suffixes: Sequence[str]) -> None:
        inside = [path.relative_to(root) for root in self._roots if path.is_relative_to(root)]
        if not inside:
            raise UnsupportedError(f"{name} is not written: it lies outside the model's and the output's folder")
        hidden = all(any(part.startswith(".") for part in relative.parts) for relative in inside)
        is_data = path.suffix.lower() in suffixes
        if generated and not is_data:
            is_data = not path.is_file() or path.read_bytes().startswith(GENERATED.encode())
        if hidden or not is_data or any(path == each or _is_same_file(path, each) for each in self._sources):
            raise UnsupportedError(f"{name} is not written: only data files are, such as .mat, .csv and .txt")
        if path.exists() and (not path.is_file() or path.stat().st_nlink > 1):
            raise UnsupportedError(f"{name} is not written: it is not a plain file")

    def _scratch_folder(self) -> Path:
        if self._scratch is None:
            self._scratch = Path(tempfile.mkdtemp(prefix="dsge-"))
            weakref.finalize(self, shutil.rmtree, self._scratch, ignore_errors=True)
        return self._scratch


def _is_same_file(one: Path, other: Path) -> bool:
    return os.path.exists(one) and os.path.exists(other) and one.samefile(other)


def _from_here(folder: Path) -> str:
    try:
        return os.path.relpath(folder)
    except ValueError:  # on another drive
        return str(folder)
