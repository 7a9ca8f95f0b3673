"""Finding the header below a title, in text or in a sheet."""

import re
import warnings
from collections.abc import Iterable, Sequence

from system_model.errors import InputError, InputWarning
from system_model.tables.headings import Vocabulary

HEADER_WITHIN = 50
_SETTING = re.compile(r"([^\s=:,;|]+(?: ?[(\[][^)\]]*[)\]])?)[\s\"]*[=:,;|\t][\s\"]*[+-]?\.?\d")


def known_names(cells: Iterable[str], vocabulary: Vocabulary) -> set[str]:
    return {meaning.name for cell in cells if (meaning := vocabulary.meaning(cell))}


def require_header(names: set[str], first_cells: Sequence[str], source: str, vocabulary: Vocabulary) -> None:
    """`names` are those of the best row, and `first_cells` the first column."""
    if len(names) < 2 and len(known_names(first_cells, vocabulary)) >= 3:
        raise InputError(f"{source}: the names run down the first column; transpose it, so that a row is an instance")
    if not names:
        examples = ", ".join(list(vocabulary.quantities)[:5])
        raise InputError(
            f"{source}: no header in the first {HEADER_WITHIN} lines; a bare matrix needs a first line "
            f"of names, such as {examples}"
        )


def settings_in(line: str, vocabulary: Vocabulary) -> list[str]:
    """The known names that are followed by a number, as in "frequency = 60e9"."""
    return [name for name in _SETTING.findall(line[:2000]) if known_names([name], vocabulary) - {"id", "status"}]


def warn_of_settings(above: Sequence[str], source: str, vocabulary: Vocabulary) -> None:
    for number, line in enumerate(above, 1):
        if names := settings_in(line, vocabulary):
            message = f"{source}, line {number}: {', '.join(names)} above the header is not read; make it a column"
            warnings.warn(message, InputWarning, stacklevel=2)
