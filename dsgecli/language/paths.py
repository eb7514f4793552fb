"""Finds a file that was named on another system, where case and the direction of slashes did not matter."""

from pathlib import Path


def find_file(folder: Path, name: str) -> Path | None:
    """The file `name`, relative to `folder`. An exact match wins over one that differs in case."""
    try:
        path = locate(folder, name)
        return path if path and path.is_file() else None
    except (OSError, ValueError):
        return None


def locate(folder: Path, name: str) -> Path | None:
    """The file or folder `name`, whatever its letter case."""
    try:
        path = folder
        for part in Path(name.replace("\\", "/")).parts:
            if (path / part).exists():
                path = path / part
            elif twins := sorted(entry for entry in path.iterdir() if entry.name.lower() == part.lower()):
                path = twins[0]
            else:
                return None
    except (OSError, ValueError):
        return None
    return path
