"""What a call of up means, in words."""

import numpy as np

from signwise.common.messages import exp_text
from signwise.display import effects
from signwise.display.effects import Effect
from signwise.engine.study import Study
from signwise.fits.form import ABOVE_NULL, POSITIVE

_POSITIVE = (POSITIVE, "a positive estimate")  #: as the fits of Python and of R say it


def up_means(study: Study) -> str:
    """The words that follow "up means". They give a threshold on the scale that the views show."""
    reading, effect = study.plan.reading, effects.effect(study)
    nulls = np.unique(effect.null).astype(float)
    null = float(nulls[0]) if nulls.size == 1 else None
    ratios = effects.kinds_of_ratio(study, effect)
    is_plain = reading.up in ("", ABOVE_NULL, *_POSITIVE) or "null" in reading.columns
    meaning = _plain_meaning(study, effect, null, any(ratios)) if is_plain else reading.up
    if (size := reading.min_effect) is not None:
        meaning += f", by more than {'a factor of ' if effect.is_ratio else ''}{size:g}"
    if not any(ratios):
        return meaning
    ratio = f"the {ratios.pop()}" if len(ratios) == 1 else "any ratio"
    if null is None:
        return f"{meaning}, where the coefficient is the logarithm of {ratio}"
    return f"{meaning}, so that {ratio} is above {exp_text(null + (size or 0))}"


def _plain_meaning(study: Study, effect: Effect, null: float | None, has_ratios: bool) -> str:
    reading = study.plan.reading
    argument, column = next(iter(study.evidence.columns.items()))
    if argument == "p_upper":
        return f"the one-sided p-value {column.name} is small"
    if reading.has_words:
        return f"the column {column.name} says so"
    if argument == "statistic" and not reading.shows_test:  # its null value is not known
        return reading.up or f"{effect.name if effect.is_statistic else column.name} is above 0"
    subject = effect.name
    if (study.table.origin is not None and not reading.is_computed) or subject == "estimate":
        subject = "the coefficient" if has_ratios else "the estimate"
    return f"{subject} is above {'its null value' if null is None else f'{null:.10g}'}"
