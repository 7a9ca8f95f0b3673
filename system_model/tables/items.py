"""What a file holds besides its table, and the settings and units that its texts seem to state."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from system_model.tables.headings import Vocabulary
from system_model.tables.unit_words import is_unit, plain_unit

_LOOKED_AT = 2_000  # characters of a text
_NAME = r"[^\s=:,;|\"'#%()\[\]]+(?: ?[(\[][^)\]]{1,12}[)\]])?"
_VALUE = r"[+\u2212-]?(?:\d+(?:[.,]\d+)?\.?|\.\d+)(?:[eE][+-]?\d+)?|(?i:true|false|inf)\b"
_SETTING = re.compile(
    rf"(?<![^\s,;|\"'#%(\[:])({_NAME})\"?(\s*[=:]\s*|\s+(?:is |of |was )?)\"?({_VALUE})( ?[^\s,;=:]*)"
)
_STATED_UNIT = re.compile(r"[(\[]([^()\[\]]{1,12})[)\]]|\b(?:in|[Uu]nits?\s*[:=])\s*([^\s,;.]{1,12})")


@dataclass(frozen=True, kw_only=True)
class Item:
    """A `name` may come with a `value` or with a `unit`, which is one for all rows or one for each.

    An item is `plain` if its place leaves no doubt that it holds for the table. `shown` is how a warning describes it.
    """

    place: str
    name: str = ""
    value: str = ""
    unit: str | pd.Series = ""
    plain: bool = False
    shown: str = ""
    remedy: str = "delete this"
    is_column: bool = False


def quoted(text: str) -> str:
    return repr(text.strip()[:30] + "..." * (len(text.strip()) > 30))


def stated_units(text: str) -> list[str]:
    """As in "dB", "SINR target (dB)" and "all powers are in dBm"."""
    words = [text[:30], *(bracketed or after for bracketed, after in _STATED_UNIT.findall(text[:_LOOKED_AT]))]
    return [unit for unit in map(plain_unit, words) if is_unit(unit)]


def settings_in(text: str) -> tuple[list[tuple[str, str]], bool]:
    """Each name with its value, as in "frequency = 60 GHz", and whether the text holds nothing else."""
    rest = re.sub(r"^\s*[#%]*\s*(?i:(parameters|settings|params)\s*:)?", "", text[:_LOOKED_AT])
    found = []
    others = ""
    while setting := _SETTING.search(rest):
        name, sign, value, after = setting.groups()
        has_unit = is_unit(plain_unit(after.rstrip(".)")))
        others += rest[: setting.start()] + ("" if sign.strip() in ("=", ":") else name)
        # Short names are common words too, so they need their sign.
        if sign.strip() in ("=", ":") or len(name) > 3:
            found.append((name, value + after.rstrip(".)") * has_unit))
        rest = rest[setting.end(4 if has_unit else 3) :]
    return found, not re.sub(r"[\s,;|\"]", "", others + rest)


def items_in(text: str, place: str, vocabulary: Vocabulary, plain: bool = False) -> Iterator[Item]:
    """A title, a comment or a note. It is `plain` only if it stands where settings do, and holds nothing else."""
    if (heading := vocabulary.numeric(text)) and heading.unit:
        yield Item(place=place, name=heading.name, unit=heading.unit, plain=plain, shown=quoted(text))
        return
    settings, whole = settings_in(text)
    for name, value in settings:
        if whole or vocabulary.numeric(name):
            yield Item(place=place, name=name, value=value, plain=plain and whole, shown=quoted(text))
    if not (whole and settings):
        yield from (Item(place=place, unit=unit, shown=quoted(text)) for unit in stated_units(text))
        yield Item(place=place, shown=quoted(text))
