"""Tells a misspelt Dynare keyword from the start of a line of MATLAB."""

import re
from pathlib import Path

from dsgecli.language.keywords import BLOCKS, DECLARATIONS, KEYWORDS
from dsgecli.language.paths import find_file

_SYNONYMS = {
    **dict.fromkeys(["vars", "vra", "varendo", "variables", "endogenous"], "var"),
    **dict.fromkeys(["params", "param"], "parameters"),
    "exogenous": "varexo",
    "observables": "varobs",
    "estimate": "estimation",
    "estimated_parameters": "estimated_params",
    "steady_state": "steady",
    "steadystate": "steady",
    "predetermined": "predetermined_variables",
}
# Functions of MATLAB and Dynare that lie one slip away from a keyword.
_MATLAB_WORDS = re.compile(r".?plot|mode|simult_?|steady_|forcst|dyn_forecast|residue?|.*_m")
_NAME_LIST = re.compile(r"\s+[^\W\d]\w*\s*([,;$(]|[^\W\d]|\Z)")
_COMMAND_TAIL = re.compile(r"\s*(\([^;]*(\)[\w\s,]*)?)?[\w\s,]*(;|\Z)")


def meant_keyword(word: str, rest: str, text: str, folder: Path) -> str | None:
    """The keyword meant by `word`, which `rest` follows on its line, unless the word is the user's own."""
    lower = word.lower()
    if _MATLAB_WORDS.fullmatch(lower) or not (_NAME_LIST.match(rest) or _COMMAND_TAIL.match(rest)):
        return None
    meant = _SYNONYMS.get(lower) or _nearest_keyword(lower)
    if not meant or (meant in DECLARATIONS and not _NAME_LIST.match(rest) and rest.strip()):
        return None
    if meant in BLOCKS and not re.match(r"\s*(\([\w\s,=]*\))?\s*(;|\Z)", rest):
        return None
    assigned = re.search(rf"\b{word}(\([^()=\n]*\)|\.[.\w]*|\b[\w ,]*\])?[ \t]*=(?!=)", text)
    return None if assigned or find_file(folder, f"{word}.m") else meant


def _nearest_keyword(word: str) -> str | None:
    allowed = 2 if len(word) >= 9 else 1
    candidates = [key for key in KEYWORDS if len(key) > 4 and abs(len(key) - len(word)) <= allowed]
    candidates = [key for key in candidates if len(set(key) ^ set(word)) <= 2 * allowed]
    distance, nearest = min(((_slips(word, key), key) for key in candidates), default=(allowed + 1, ""))
    return nearest if distance <= allowed else None


def _slips(first: str, second: str) -> int:
    """Letters added, dropped, changed or swapped with a neighbour."""
    older: list[int] = []
    above = list(range(len(second) + 1))
    for i, letter in enumerate(first, start=1):
        row = [i]
        for j, other in enumerate(second, start=1):
            row.append(min(above[j] + 1, row[-1] + 1, above[j - 1] + (letter != other)))
            if i > 1 and j > 1 and letter == second[j - 2] and first[i - 2] == other:
                row[-1] = min(row[-1], older[j - 2] + 1)
        older, above = above, row
    return above[-1]
