"""Where the package keeps its own files, and how any file is written."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def grammar_path(name: str) -> Path:
    """The grammars lie inside the package once installed, and beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "grammar" / name
    return installed if installed.exists() else package.parent / "grammar" / name


def cache_folder(kind: str) -> Path:
    """A folder of things that can be made again. It may not exist, or be writable."""
    root = os.environ.get("DSGE_CACHE_DIR")
    if not root:
        from platformdirs import user_cache_dir

        root = user_cache_dir("dsge")
    return Path(root) / kind


@contextmanager
def whole_or_nothing(target: Path) -> Iterator[Path]:
    """Yield a path beside `target` to write to; it replaces `target` only if the block succeeds."""
    draft = target.with_name(f".{target.name}.{os.urandom(6).hex()}.tmp")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
