"""Which columns speak of the same test, going by their names."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from signwise.evidence.layouts import Layout, among, layout_of
from signwise.evidence.vocabulary import (
    EFFECTS,
    LABELS,
    P_VALUES,
    SIGNS,
    STATISTICS,
    Meaning,
    Tag,
    classify,
    labels,
    words_of,
)

#: The roles that suit each argument. A column that is named otherwise takes the first.
_TAKES = {
    "statistic": ("statistic", *STATISTICS),
    "estimate": ("effect", "estimate"),
    "p_value": ("p", "best_p"),
    "neg_log10_p": ("log_p",),
}


@dataclass(frozen=True)
class Contrast:
    """The columns of one test. Those that it only borrows are vague."""

    tag: Tag
    columns: tuple[Meaning, ...]

    def having(self, *roles: str) -> list[Meaning]:
        """Its columns of these roles, in that order, with the vague ones last."""
        found = [column for role in roles for column in self.columns if column.role == role]
        return sorted(found, key=lambda column: column.is_vague)

    def own(self, *roles: str) -> list[Meaning]:
        """Those of its columns, of these roles or of any, that it has not borrowed."""
        return [m for m in (self.having(*roles) if roles else self.columns) if m.tag == self.tag]

    @property
    def is_complete(self) -> bool:
        """Whether its names promise a test and a sign."""
        has_test = self.having(*P_VALUES, "z", "t", "statistic", "std_error")
        return bool(has_test and self.having(*SIGNS))

    @property
    def label(self) -> str:
        """The tag as the table spells it."""
        name = self.own()[0].name
        spans = tag_spans(name, self.tag)
        return name[spans[0][0] : spans[-1][1]] if spans else ""


def tag_spans(name: str, tag: Tag) -> list[tuple[int, int]]:
    """Where the words of a tag stand in a name, as close together as they can, if all do."""
    if len(tag) == 1 and len(tag[0]) > 1 and name.endswith(tag[0].upper()):  # it may be glued on
        return [(len(name) - len(tag[0]), len(name))]
    words, found = words_of(name), []
    for first in range(len(words)):
        rest = iter(words[first:])
        spans = [next(((a, b) for word, a, b in rest if word == one), None) for one in tag]
        found += [[span for span in spans if span]] if tag and all(spans) else []
    return min(found, key=lambda spans: spans[-1][1] - spans[0][0], default=[])


@dataclass(frozen=True, eq=False)
class Header:
    """A table's names, as the layout that they fit and the contrasts that they form."""

    names: tuple[str, ...]
    layout: Layout | None
    contrasts: tuple[Contrast, ...]

    def home(self, name: str | None) -> Contrast | None:
        """The contrast that a column belongs to."""
        return next((c for c in self.contrasts if name in [m.name for m in c.own()]), None)

    def around(self, given: Mapping[str, str]) -> Contrast:
        """The contrast of the columns that the user gave, in the roles that the user gave them."""
        known = {m.name: m for contrast in self.contrasts for m in contrast.columns}
        own = [_as_given(known.get(name), name, argument) for argument, name in given.items()]
        # The p-value decides, if the vocabulary knows it, and else the signed column.
        names = [m.name for m in sorted(own, key=lambda m: m.role not in P_VALUES)]
        loose = (c for c in self.contrasts if not (c.tag or (c.is_complete and c.own(*P_VALUES))))
        home = next(filter(None, itertools.chain(map(self.home, names), loose)), Contrast((), ()))
        return Contrast(home.tag, (*own, *(m for m in home.columns if m.name not in names)))


def _as_given(known: Meaning | None, name: str, argument: str) -> Meaning:
    roles = _TAKES.get(argument, (argument,))
    if known and known.role in roles and not known.is_vague:
        return known
    return Meaning(name, roles[0], known.tag if known else ())


@lru_cache(64)
def header_of(names: tuple[str, ...]) -> Header:
    """A contrast for each tag that has a p-value, and then one for each other tag."""
    layout = layout_of(names)
    ours = {n.removesuffix("direction") + "p_adjusted" for n in names if n.endswith("direction")}
    by_tag: dict[Tag, list[Meaning]] = {}
    for column in classify([name for name in dict.fromkeys(names) if name not in ours]):
        if column.role != "other":
            by_tag.setdefault(column.tag, []).append(column)
    tested = [tag for tag, own in by_tag.items() if any(m.role in P_VALUES for m in own)]
    loose = [m for tag, own in by_tag.items() if tag not in tested for m in own]
    contrasts = [_with_p(tag, by_tag[tag], loose, len(tested)) for tag in tested]
    # A statistic that has no p-value of its own must still answer to one that has no sign.
    unsigned = [m for tag in tested if not _signs(by_tag[tag]) for m in by_tag[tag]]
    for tag, own in by_tag.items():
        if tag not in tested:
            shared = [m for m in loose if set(m.tag) < set(tag)]
            contrasts.append(Contrast(tag, (*own, *_borrowed(shared + unsigned))))
    return Header(names, layout, tuple(contrasts))


def could_be_used(names: Sequence[str]) -> list[bool]:
    """Whether recognition or a check may look at the values of each column."""
    header = header_of(tuple(names))
    used = {column.name for contrast in header.contrasts for column in contrast.columns}
    used |= {name for role in LABELS for name in labels(names, role)}
    if layout := header.layout:
        used |= {*among(" ".join([layout.family, layout.status, *(layout.field or ())[:1]]), names)}
    return [name in used for name in names]


def _with_p(tag: Tag, own: list[Meaning], loose: list[Meaning], tests: int) -> Contrast:
    """A p-value's own columns, and those of no other p-value that may belong to it."""
    near = [m for m in loose if set(m.tag) < set(tag)]
    takes_all = tests == 1 or not _signs(own + near)
    return Contrast(tag, (*own, *_borrowed(near + [m for m in loose if m not in near] * takes_all)))


def _signs(columns: Iterable[Meaning]) -> bool:
    return any(m.role in SIGNS and not (m.is_vague and m.role not in EFFECTS) for m in columns)


def _borrowed(columns: Iterable[Meaning]) -> list[Meaning]:
    return [column._replace(is_vague=True) for column in columns]


def as_the_tool_means(contrast: Contrast, header: Header) -> Contrast:
    """A contrast with only those p-values and signs that its tool gives as the result."""
    if header.layout is None:
        return contrast
    columns, names = list(contrast.columns), [m.name for m in contrast.columns]
    for wanted, roles in ((header.layout.p, P_VALUES), (header.layout.sign, SIGNS)):
        if chosen := among(wanted, names):
            sure = [contrast.columns[names.index(name)]._replace(is_vague=False) for name in chosen]
            columns = sure + [m for m in columns if m.role not in roles]
    return replace(contrast, columns=tuple(columns))
