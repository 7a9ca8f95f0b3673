"""`wipass sweep`: any column, set to each of some values in every row of one table."""

import math
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from closed_form import edge
from system_model.batch import AnyBatch, Batch
from system_model.columns import user_of
from system_model.errors import InputError, InputWarning
from system_model.instances import Instances
from system_model.model.instances import ModelInstances
from system_model.statement import Statement
from system_model.tables.headings import Meaning, Vocabulary
from system_model.tables.instance_table import instance_frame, read_instances
from system_model.tables.vocabularies import instance_vocabulary
from system_model.units import Array
from verification.audit.curves import model_point, scheme_points
from verification.cases.problems import generated
from verification.results.provenance import provenance
from verification.results.summaries import SweepSettings, SweepSummary
from verification.results.sweep_results import CurvePoint
from verification.results.verdicts import INCONCLUSIVE, PASS, overall

_MOST_VALUES = 200
# Names for all the targets, or all the noise powers, at once.
_GROUPS = Vocabulary({"gamma": "target", "noise": "power"}, {"sinr": Meaning("gamma")})
_WORDS = {"none": math.inf, "anywhere": math.inf, "true": 1.0, "false": 0.0}
_VALUE = re.compile(r"([+-]?(?:inf|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?))\s*([a-zµμ%][a-z/]*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Variation:
    """`label` is a column's or a group's name, with the unit that the values are in."""

    text: str
    meaning: Meaning
    label: str
    values: list[float]


def _meaning(heading: str, text: str, statement: Statement) -> Meaning:
    vocabulary = instance_vocabulary(statement)
    found = vocabulary.meaning(heading) or (None if statement.fingerprint else _GROUPS.meaning(heading))
    if found is None or found.name == "id":
        meant = vocabulary.meant(heading) if found is None else None
        advice = f"did you mean {meant}?" if meant else f"there are {', '.join(statement.column_names)}"
        advice += "" if meant or statement.fingerprint else ", and the optional ones of docs/formats.md"
        raise InputError(f"--vary {text}: {heading} is no numeric instance column; {advice}")
    return found


def parsed(text: str, statement: Statement) -> Variation:
    heading, equals, listed = (part.strip() for part in text.partition("="))
    words = [word.strip() for word in listed.strip("[]()").split(",")]
    if not equals or not heading or not all(words) or len(words) > _MOST_VALUES:
        raise InputError(f"--vary {text}: expected NAME=V1,V2,... with 1 to {_MOST_VALUES} values")
    values = []
    units = set()
    for word in words:
        if word.lower() in _WORDS:
            values.append(_WORDS[word.lower()])
        elif found := _VALUE.fullmatch(word):
            values.append(float(found[1]))
            units.add(found[2] or "")
        else:
            raise InputError(f"--vary {text}: {word!r} is not a number")
    if len(units) > 1:
        raise InputError(f"--vary {text}: give all values in one unit, as in 'frequency (GHz)=28,60'")
    if len(set(values)) < len(values):
        raise InputError(f"--vary {text}: a value is repeated")
    label = f"{heading} ({unit})" if (unit := "".join(units)) else heading
    return Variation(text, _meaning(label, text, statement), label, values)


def _columns(variation: Variation, problem: Batch) -> dict[str, Array]:
    """The columns to set, each with the rows that lack its user."""
    name = variation.meaning.name
    if not isinstance(problem, Instances):
        return {name: np.zeros(len(problem), bool)}
    names = [name]
    if name in _GROUPS.quantities:
        present = problem.users.present.sum(axis=1)
        names = [one for one in problem.columns() if one.startswith(name) and present[(user_of(one) or 1) - 1]]
    return {one: np.isnan(problem.column(f"x{user_of(one) or 1}")) for one in names}


def varied(problem: AnyBatch, variation: Variation, value: float) -> AnyBatch:
    """Through the reader of tables, so that units, ranges and refusals are those of a file."""
    columns = _columns(variation, problem)
    names = list(columns)
    frame = instance_frame(np.arange(len(problem)).astype(str).tolist(), problem).drop(columns="id")
    frame = frame.drop(columns=names, errors="ignore")
    unit = f" ({variation.meaning.unit})" if variation.meaning.unit else ""
    for name, lacking in columns.items():
        if lacking.all():
            raise InputError(f"--vary {variation.text}: the instances have no user {user_of(name)}")
        frame[name + unit] = np.where(lacking, np.nan, value)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = read_instances(frame, type(problem))[1]
    except InputError as error:
        cause = re.sub(r"^table(, row \d+)?, ", "", str(error))
        raise InputError(f"--vary {variation.label}={value:g}: {cause}") from error
    for message in (str(one.message) for one in caught):
        if f"column {names[0]}" in message:
            warnings.warn(
                f"--vary {variation.label}={value:g}: {message.partition(': ')[2]}", InputWarning, stacklevel=2
            )
    return found


def sweep_summary(
    settings: SweepSettings, kind: type[Batch], table: Any, command: str, progress: Callable[[int, int], None]
) -> SweepSummary:
    """Without a `table`, on the rows of `wipass generate` for the same count and seed."""
    if table is None:
        table = generated(kind, "paper", settings.topologies or 0, settings.seed)[1]
    variations = [parsed(text, table.statement) for text in settings.vary]
    if len({one.label for one in variations}) < len(variations):
        raise InputError("--vary: a name is given twice; list all its values once")
    steps = [(one, value) for one in variations for value in one.values]
    # A bad value is refused before any time is spent.
    for variation, value in steps:
        varied(table, variation, value)
    points: list[CurvePoint] = []
    for done, (variation, value) in enumerate(steps, 1):
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            problem = varied(table, variation, value)
        if isinstance(problem, ModelInstances):
            points.append(model_point(variation.label, value, problem))
        else:
            edge.warn_of_rows_on_it(f"--vary {variation.label}={value:g}", problem)
            points += scheme_points(variation.label, value, problem, settings.oma_points)
        progress(done, len(steps))
    verdict = overall(INCONCLUSIVE if point.failed else PASS for point in points)
    return SweepSummary(settings=settings, provenance=provenance(command), verdict=verdict, points=points)
