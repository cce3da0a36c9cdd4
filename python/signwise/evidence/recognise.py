"""Which columns hold the evidence, when the user has not said. It stops rather than guess."""

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from signwise.common.messages import advising, arg, arguments, command, for_vectors, quoted
from signwise.errors import ColumnError
from signwise.evidence.candidate import Candidate, Finding, Options, Request
from signwise.evidence.columns import Columns
from signwise.evidence.contrasts import Contrast, Header, as_the_tool_means
from signwise.evidence.judge import CHECKS, passes
from signwise.evidence.judge.family import INTERCEPT
from signwise.evidence.judge.sign import statistic_has_sign, tests_zero
from signwise.evidence.layouts import among
from signwise.evidence.printed import Printed
from signwise.evidence.reading import Reading, in_field
from signwise.evidence.readings import with_p, without_p
from signwise.evidence.remedies import as_options
from signwise.evidence.sample import Sample
from signwise.evidence.statistics import is_centred_on_one
from signwise.evidence.vocabulary import EFFECTS, P_VALUES, SIGNS, meanings
from signwise.tables.table import twin_of

_ANOVA = "sumsq meansq deviance"  #: beside these, a statistic is an F or a chi-square
_TAILS = [{"neg", "pos"}, {"less", "greater"}, {"left", "right"}]
_MOST_CONTRASTS = 8  #: are looked at. Where there are more, the table is refused all the same.


@lru_cache(64)
def contrasts_to_read(header: Header) -> list[Contrast]:
    """The contrasts that could be the table's result, the likeliest first."""
    found = [as_the_tool_means(c, header) for c in header.contrasts if c.is_complete]
    wanted = among(header.layout.p, header.names) if header.layout else []
    own = [c for name in wanted for c in found if name in [m.name for m in c.own(*P_VALUES)]]
    # Beside a whole test, a tag with no p-value of its own is an aside, as an eQTL's z is in a
    # TWAS.
    if any(c.own(*P_VALUES) and c.own(*SIGNS) for c in found):
        found = [c for c in found if not c.tag or (c.own(*P_VALUES, "std_error") and c.own(*SIGNS))]
    found.sort(key=lambda c: (not c.own(*P_VALUES), bool(c.tag)))
    return list(dict.fromkeys(own or found))[:_MOST_CONTRASTS]


def recognise(
    header: Header, sample: Sample, request: Request, null: str | float | None
) -> tuple[Candidate, Finding | None]:
    """The reading that the table calls for, and what to say of its other contrasts."""
    everything = [Columns(header, one, sample, null) for one in contrasts_to_read(header)]
    found = _readings(everything, request)
    if not found and everything:
        empty = Columns(header, everything[0].contrast, sample, null)
        empty.keeps_empty = True
        found = [one for one in _readings([empty], request) if np.isnan(one.p).all()]
    if not found:
        raise _no_reading(header)
    effects = [one for one in found if not INTERCEPT.fullmatch(one.columns.contrast.label)] or found
    effects = [one for one in effects if passes(one, [statistic_has_sign])] or effects
    first, *others = sorted(effects, key=lambda one: bool(one.columns.contrast.tag))
    for name in map(str, first.reading.columns.values()):
        if twin := twin_of(header.names, name):
            ways = " or ".join(str(one.reading) for one in (first, *others[:1]))
            raise ColumnError(
                f'The table has several columns named "{name}", as where two tables stand side by '
                f'side. The first goes by that name, and the second by "{twin}".\nName those that '
                "you "
                f"mean: {ways}."
            )
    if others and first.columns.contrast.tag:
        raise _several(first, [one.columns.contrast.label for one in effects])
    note = None
    if others := [one for one in others if one.differs(first)]:
        text = (
            f"The columns with plain names were read, but {others[0].reading} is a test too, with "
            "other calls."
        )
        note = Finding("warning", (others[0].signed[1],), text, "Name the columns that you mean.")
    elif len(effects) < len(found):
        text = "Left out the columns of the intercept, which is no effect to call."
        note = Finding("notice", ("",), text)
    return _described(first), note


def _readings(contrasts: list[Columns], request: Request) -> list[Candidate]:
    """The best reading for each signed column, with the table's own p-value if it has one."""
    by_sign: dict[str, list[Candidate]] = {}
    for columns in contrasts:
        layout, used = columns.header.layout, {m.name for m in columns.contrast.own()}
        if by_sign and ((layout and layout.p) or not used.isdisjoint(by_sign)):
            continue
        found = _candidates(columns, request)
        if found and (found[0].own_p or not (by_sign and columns.contrast.own(*P_VALUES))):
            by_sign.setdefault(found[0].signed[1], []).extend(found)
    return [_chosen(found) for found in by_sign.values()]


def _candidates(columns: Columns, request: Request) -> list[Candidate]:
    """A reading for each of a contrast's own p-values, or else for each of its statistics."""

    def candidate(options: Options) -> Candidate:
        return Candidate(Reading(options, origin="plain column names"), columns, request)

    own = [m for m in columns.contrast.own(*P_VALUES) if m.name in columns.p_values]
    # Where the base of a logarithm is left open, a statistic must show it.
    names = [m.name for m in own if not m.is_vague] or [
        m.name for m in own if m.role != "log_p" or ((why := columns.why(m.name)) and why.is_firm)
    ]
    layout = columns.header.layout
    plain = [name for name in names if meanings(name)[0].tag == columns.contrast.tag]
    names = (among(layout.p, names)[:1] if layout else []) or plain or names
    found = [one for p in names if (one := _signed([*map(candidate, with_p(columns, p))]))]
    if found and (columns.null is None or not tests_zero(found[0])):
        return found
    passed = next(iter(columns.p_values), None)
    return [*map(candidate, without_p(columns, passed, may_assume_z=not found))] or found


def _chosen(found: list[Candidate]) -> Candidate:
    """Of several tests of one effect, the one that the numbers bear out. Its rivals must agree."""
    if len(found) == 1 or not found[0].columns.sample.tests:
        return found[0]
    sound = [one for one in found if not one.name("p_upper")] or found
    exact = [one for one in sound if one.own_p and one.why and one.why.is_sound and one.why.is_firm]
    first, *others = exact or list(filter(passes, sound)) or sound[:1]
    same = [one for one in (first, *others) if one is first or _is_same_p(one, first)]
    first = min(same, key=lambda one: -np.unique(one.p).size)  # the one with the most digits
    if rivals := [one for one in others if not any(one is s for s in same) and one.differs(first)]:
        columns = quoted(one.own_p or one.signed[1] for one in (first, *rivals))
        ways = "; or ".join(str(one.reading) for one in (first, *rivals))
        raise ColumnError(
            f"The test could be any of {columns}, and their calls differ. Give {ways}."
        )
    return first


def _is_same_p(one: Candidate, other: Candidate) -> bool:
    """Whether two columns hold one p-value, on two scales or to different digits."""
    if not (one.own_p and other.own_p):
        return False
    mine, theirs = (
        Printed.of(c.columns[p]).through(partial(c.columns.as_p, p))
        for c, p in ((one, one.own_p), (other, other.own_p))
    )
    return bool((mine.meets(theirs) | np.isnan(one.p + other.p)).mean() >= 0.98)


def _several(first: Candidate, labels: list[str]) -> ColumnError:
    if {label.lower() for label in labels} in _TAILS:
        return ColumnError(
            f"The table has a test for each tail, {quoted(labels)}, and no two-sided one. Give "
            f"twice the smaller p-value as {arg('p_value')}, with the sign of its tail as "
            f"{arg('estimate')}."
        )
    remedy = as_options(first, {}) if passes(first, CHECKS) else None
    message = (
        f"The table has several contrasts side by side: {quoted(labels)}.\nTo adjust them all, "
        f"make it long with {command('stack', shell='--stack')}."
    )
    message += f" For the first alone, give {arguments(remedy)}." if remedy else ""
    return advising(ColumnError(message), remedy)


def _signed(found: list[Candidate]) -> Candidate | None:
    """Of one p-value's readings, the first that passes. Columns that disagree on a call stop it."""
    if not found or not found[0].columns.sample.tests:
        return next(iter(found), None)
    first = found[0] if len(found) == 1 else next(filter(passes, found), found[0])
    name, columns, why, p = first.signed[1], first.columns, first.why, str(first.own_p)
    if first.has_null or (why and (why.statistic.column == name or not why.is_sound)):
        return first
    own = columns.meanings[name]
    for rival in map(columns.meanings.__getitem__, columns.named(*EFFECTS)):
        is_clear = rival.tag != own.tag and own.is_vague and not meanings(rival.name)[0].is_vague
        if is_clear and columns.has_sign(rival.name) and first.contradicts(columns[rival.name]):
            raise ColumnError(
                f'The table has one p-value, "{p}", for several effects: '
                f"{quoted([name, rival.name])}. A "
                "test of several contrasts at once gives no sign. Test each contrast by itself."
            )
    for other in found:
        is_signed = (
            columns.has_sign(other.signed[1]) or other.name("ratio")
        ) and not other.has_null
        if is_signed and first.contradicts(other.centred):
            raise ColumnError(
                f"The sign could be any of {quoted([name, other.signed[1]])}, and they differ. "
                f"Name the evidence yourself, with {arg('p_value')} and {arg('estimate')}."
            )
    if (
        first.name("statistic")
        and not columns.has_sign(name)
        and among(_ANOVA, columns.header.names)
    ):
        raise _no_reading(columns.header)
    is_open = first.name("estimate") and columns.meanings[name].role == "effect" and not why
    if (
        is_open
        and not columns.has_sign(name)
        and is_centred_on_one(columns[name], first.p)
        and not columns.limits(name)
    ):
        raise ColumnError(
            f'Column "{name}" is never negative, so it may be a ratio. Give {arg("p_value", p)}, '
            f"with {arg('ratio', name)} if it is one and {arg('estimate', name)} if not."
        )
    return first


def _described(case: Candidate) -> Candidate:
    """The reading with what its layout adds, and with what up means."""
    reading, columns, header = case.reading, case.columns, case.columns.header
    if layout := header.layout:
        is_sure = not layout.own or bool(among(layout.own, header.names))
        status = next(iter(among(layout.status, header.names)), None)
        reading = replace(reading, layout=layout, status=status)
        reading = (
            replace(reading, origin=f"{layout.tool} results", up=layout.up) if is_sure else reading
        )
        for name in (
            among(layout.family, header.names) if is_sure and layout.family == "TEST" else ()
        ):
            if set(columns.sample.text(name).drop_nulls()) - {"ADD"}:
                reading = replace(reading, up=f'a positive coefficient of the term in "{name}"')
    null = reading.columns.get("null")
    if case.name("statistic") and case.effect:
        null = next(
            (name for name in columns.named("null") if np.nan_to_num(columns[name]).any()), None
        )
    if isinstance(null, str):
        values = np.unique(columns[null][np.isfinite(columns[null])])
        null = float(values[0]) if values.size == 1 else f'the value in "{null}"'
    if null:
        reading = replace(
            reading, up=f'"{case.effect}" is above {null if isinstance(null, str) else f"{null:g}"}'
        )
    return replace(case, reading=reading)


def with_field(case: Candidate) -> Reading:
    """The reading with the model's estimate, where a tool keeps that inside a column of text."""
    reading, header = case.reading, case.columns.header
    column, key = (header.layout and header.layout.field) or ("", "")
    for name in among(column, header.names) if reading.origin and case.own_p else ():
        if in_field(case.columns.sample.text(name), key).count():
            return replace(
                reading, columns={"estimate": name, "p_value": str(case.own_p)}, field=key
            )
    return reading


def full_count(case: Candidate, name: str) -> int | None:
    """The number of tests behind a filtered table, if its Bonferroni column shows it."""
    adjusted, p = case.columns[name], case.p
    ratios = (adjusted / p)[(p > 1e-300) & (adjusted < 1)]
    if ratios.size and np.allclose(ratios, n := round(float(np.median(ratios))), rtol=1e-4):
        return n or None
    return None


def _no_reading(header: Header) -> ColumnError:
    """Say what is missing."""
    columns = [
        m for contrast in header.contrasts for m in contrast.columns if m.tag == contrast.tag
    ]
    first = {
        m.role: m.name
        for m in sorted(columns, key=lambda m: (m.is_vague, len(m.tag)))[::-1]
        if not m.is_vague
    }
    if p := next((first[role] for role in P_VALUES if role in first), None):
        others = quoted(name for name in header.names if name != p) or "none"
        return ColumnError(
            f'The table has the p-value "{p}", but no known column gives its sign. A test of '
            "several "
            "contrasts at once, such as an F test, gives no sign: test each by itself. If it is "
            f"the test of one effect, name that as {arg('statistic')}, {arg('estimate')} or "
            f"{arg('ratio')}. "
            f"The other columns: {others}.{for_vectors()}"
        )
    if t := first.get("t", first.get("statistic")):
        return ColumnError(
            f'Column "{t}" has no degrees of freedom or p-value beside it. Give '
            f"{arg('statistic', t)}, "
            f"with {arg('dof')} if it is a t statistic."
        )
    lacks = (
        f' Column "{first["adjusted"]}" is adjusted already: export the raw p-values.'
        if "adjusted" in first
        else ""
    )
    return ColumnError(
        "No evidence was named, and none was recognised among "
        f"{quoted(header.names) or 'no columns'}.{lacks} Give {arg('statistic')}; or "
        f"{arg('estimate')} and {arg('std_error')}; or "
        f"{arg('p_value')} and a signed column."
    )
