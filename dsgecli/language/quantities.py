"""The names that flags take: a parameter, `stderr e` or `corr e, u`."""

import re

_NAME = re.compile(r"corr\s+\w+\s*,\s*\w+|stderr\s+\w+|[^\s,]+")


def standard_name(text: str) -> str:
    kind, *names = re.split(r"[\s,]+", text.strip())
    return f"{kind} {', '.join(names)}" if kind in ("stderr", "corr") and names else text.strip()


def listed_names(text: str) -> list[str]:
    return [standard_name(name) for name in _NAME.findall(text)]
