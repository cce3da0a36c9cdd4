"""What a call of up means, in words."""

from signwise.engine.study import Study
from signwise.fits.form import POSITIVE

_POSITIVE = (POSITIVE, "a positive estimate")  #: as the fits of Python and of R say it


def up_means(study: Study) -> str:
    """The words that follow "up means"."""
    reading, origin = study.plan.reading, study.table.origin
    argument, column = next(iter(study.evidence.columns.items()))
    if argument == "p_upper":
        meaning = reading.up or f"the one-sided p-value {column.name} is small"
    elif reading.up in _POSITIVE and origin and origin.ratios:
        meaning = "a positive coefficient, and so a ratio above 1"
    elif reading.up in _POSITIVE and reading.shows_test:
        meaning = "a positive estimate"
    elif reading.has_words:
        meaning = reading.up or f"the column {column.name} says so"
    else:
        meaning = reading.up or f"{column.name} is above {_null_value(study, argument)}"
    if reading.min_effect is None:
        return meaning
    factor = "a factor of " if argument == "ratio" else ""
    return f"{meaning}, by more than {factor}{reading.min_effect:g}"


def _null_value(study: Study, argument: str) -> str:
    null = study.plan.reading.columns.get("null", 1.0 if argument == "ratio" else 0.0)
    return f"{null:g}" if isinstance(null, float) else "its null value"
