"""Which columns speak of the same test, going by their names."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from signwise.evidence.names.layouts import Layout, among, layout_of
from signwise.evidence.names.meaning import (
    Meaning,
    Naming,
    Tag,
    classify,
    fold,
    has_word,
    labels,
    role_of,
    words_of,
)
from signwise.evidence.names.vocabulary import (
    DIFFERENCES,
    EFFECTS,
    P_VALUES,
    PRECISION,
    SIGNED_STATISTICS,
    SIGNS,
    STATISTICS,
    Label,
    Role,
)

#: The roles that suit each argument of `adjust`. A column that is named otherwise takes the first.
ROLES_OF_ARGUMENT = {
    "statistic": (Role.STATISTIC, *STATISTICS),
    "estimate": (Role.EFFECT, *DIFFERENCES),
    "ratio": (Role.RATIO,),
    "std_error": (Role.STD_ERROR,),
    "dof": (Role.DOF,),
    "null": (Role.NULL,),
    "p_value": (Role.P, Role.BEST_P),
    "neg_log10_p": (Role.LOG_P,),
    "log10_p": (Role.LOG_P,),
    "p_upper": (Role.P_UPPER,),
}


@dataclass(frozen=True)
class Contrast:
    """The named columns of one test: those with its tag, and those that it borrows."""

    tag: Tag
    columns: tuple[Meaning, ...]

    @cached_property
    def _by_role(self) -> Mapping[Role, list[Meaning]]:
        grouped = defaultdict(list)
        for column in self.columns:
            grouped[column.role].append(column)
        return dict(grouped)

    def having(self, *roles: Role) -> list[Meaning]:
        """Its columns of these roles, in that order, with the plainly named ones first."""
        found = [column for role in roles for column in self._by_role.get(role, ())]
        return sorted(found, key=lambda column: column.naming)

    def own(self, *roles: Role) -> list[Meaning]:
        """Its columns, of these roles or of any, that it has not borrowed."""
        found = self.having(*roles) if roles else self.columns
        return [column for column in found if column.tag == self.tag]

    @property
    def is_complete(self) -> bool:
        """Whether its names promise a test and a sign."""
        has_test = self.having(*P_VALUES, *SIGNED_STATISTICS, Role.STD_ERROR)
        return bool(has_test and self.having(*SIGNS))

    @property
    def label(self) -> str:
        """The tag as the table spells it."""
        if not self.tag:
            return ""
        name = self.own()[0].name
        spans = tag_spans(name, self.tag)
        return name[spans[0][0] : spans[-1][1]] if spans else ""

    def with_roles(self, stated: Iterable[Meaning]) -> "Contrast":
        """The contrast with these columns first, in the roles that are stated for them."""
        first = tuple(stated)
        names = {column.name for column in first}
        rest = (column for column in self.columns if column.name not in names)
        return Contrast(self.tag, (*first, *rest))


def tag_spans(name: str, tag: Tag) -> list[tuple[int, int]]:
    """Where the words of a tag stand in a name, as close together as they can, if all do."""
    if not tag:
        return []
    is_one_word = len(tag) == 1 and len(tag[0]) > 1
    if is_one_word and name.endswith(tag[0].upper()):  # it may be glued on
        return [(len(name) - len(tag[0]), len(name))]
    words, found = words_of(name), []
    for first in range(len(words)):
        spans: list[tuple[int, int]] = []
        for word in words[first:]:
            if len(spans) < len(tag) and word.text == tag[len(spans)]:
                spans.append((word.start, word.stop))
        if len(spans) == len(tag):
            found.append(spans)
    closest = min(found, key=lambda spans: spans[-1][1] - spans[0][0], default=[])
    return _with_closing_bracket(name, closest)


def _with_closing_bracket(name: str, spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """A tag that opens a bracket, as `Men (n=40)` does, takes the end of that too."""
    if not spans:
        return spans
    start, stop = spans[-1]
    text = name[spans[0][0] : stop]
    is_open = text.count("(") > text.count(")") and name[stop:].startswith(")")
    return [*spans[:-1], (start, stop + 1)] if is_open else spans


@dataclass(frozen=True, eq=False)
class Header:
    """A table's names, as the tool that they point to and the contrasts that they form."""

    names: tuple[str, ...]
    layout: Layout | None
    meanings: Mapping[str, Meaning]  #: of the columns that are named like part of a test
    contrasts: tuple[Contrast, ...]
    unnamed: tuple[str, ...]  #: the columns that only their numbers can give a part in a test

    @cached_property
    def tool(self) -> Layout | None:
        """The layout, if the header leaves no doubt about the tool."""
        return self.layout if self.layout and self.layout.is_sure(self.names) else None

    @cached_property
    def tested_tags(self) -> set[Tag]:
        """The tags that have a p-value."""
        return {contrast.tag for contrast in self.contrasts if contrast.own(*P_VALUES)}

    @cached_property
    def _homes(self) -> Mapping[str, Contrast]:
        return {column.name: contrast for contrast in self.contrasts for column in contrast.own()}

    def home(self, name: str | None) -> Contrast | None:
        """The contrast that a column belongs to."""
        return None if name is None else self._homes.get(name)

    def around(self, given: Mapping[str, str]) -> Contrast:
        """The contrast of the columns that the user gave, in the roles that the user gave them."""
        stated = [self.stated(name, argument) for argument, name in given.items()]
        p_value_first = sorted(stated, key=lambda column: column.role not in P_VALUES)
        for column in p_value_first:
            if home := self.home(column.name):
                return home.with_roles(stated)
        for contrast in self.contrasts:  # untagged companions that serve no other test
            is_whole_test = contrast.is_complete and contrast.own(*P_VALUES)
            if not contrast.tag and not is_whole_test:
                return contrast.with_roles(stated)
        return Contrast((), tuple(stated))

    def stated(self, name: str, argument: str) -> Meaning:
        """The meaning of a column that is given for an argument of `adjust`."""
        roles, known = ROLES_OF_ARGUMENT[argument], self.meanings.get(name)
        if known is None:
            return Meaning(name, roles[0])
        if known.role in roles and known.is_plain:
            return known
        return Meaning(name, roles[0], known.tag)

    def without(self, names: Iterable[str]) -> "Header":
        """The header with some columns set aside, as no part of any test."""
        aside = set(names)
        kept = {name: meaning for name, meaning in self.meanings.items() if name not in aside}
        return replace(self, meanings=kept, contrasts=tuple(_contrasts(kept.values())))

    def labels(self, label: Label) -> list[str]:
        """The columns that are named like one kind of label."""
        return labels(self.names, label)

    @property
    def needs_every_number(self) -> bool:
        """Whether columns with unknown names count. A known tool's table is read without them."""
        return self.tool is None or self.tool.is_general

    def known_names(self) -> set[str]:
        """The columns that may be looked at because of their names."""
        known = set(self.meanings)
        for label in Label:
            known.update(self.labels(label))
        if self.layout:
            listed = f"{self.layout.family} {self.layout.status} {self.layout.effect}"
            known.update(among(listed, self.names))
        return known


@lru_cache(64)
def header_of(names: tuple[str, ...]) -> Header:
    """A contrast for each tag that has a p-value, and then one for each other tag."""
    layout, ours = layout_of(names), _added_by_signwise(names)
    theirs = [name for name in dict.fromkeys(names) if name not in ours]
    not_p = _parameters_named_p(theirs)
    meanings = {m.name: m for m in classify([name for name in theirs if name not in not_p])}
    if layout and layout.derived:
        for name in among(layout.derived.column, names):
            meanings[name] = Meaning(name, ROLES_OF_ARGUMENT[layout.derived.argument][0])
    if _has_p_value(meanings.values()) and set(map(fold, names)) >= {"x", "y", "z"}:
        for name in among("z", meanings):  # it may be a coordinate, so it must follow the p-value
            meanings[name] = meanings[name]._replace(naming=Naming.VAGUE)
    meanings = {name: m for name, m in meanings.items() if m.role is not Role.DESCRIPTIVE}
    unnamed = tuple(name for name in theirs if name not in meanings)
    meanings = {name: m for name, m in meanings.items() if m.role is not Role.UNRELATED}
    return Header(names, layout, meanings, tuple(_contrasts(meanings.values())), unnamed)


def _parameters_named_p(names: list[str]) -> set[str]:
    """A proportion `p` or a `sigmaP`, which its standard error gives away, with its limits."""
    found = set()
    for stem in (name for name in names if name.endswith(("p", "P")) and has_word(name, "p")):
        endings = {name: name.removeprefix(stem) for name in names if name.startswith(stem)}
        roles = {name: role_of(end) for name, end in endings.items() if not end[:1].isalnum()}
        if Role.STD_ERROR in roles.values():
            found |= {stem, *(name for name, role in roles.items() if role in PRECISION)}
    return found


def _added_by_signwise(names: tuple[str, ...]) -> set[str]:
    """The columns of an earlier run, under any prefix. They are no evidence for this one."""
    added = set()
    for name in names:
        adjusted = name.removesuffix("direction") + "p_adjusted"
        if name.endswith("direction") and adjusted in names:
            added |= {name, adjusted}
    return added


def _contrasts(columns: Iterable[Meaning]) -> list[Contrast]:
    by_tag: dict[Tag, list[Meaning]] = defaultdict(list)
    for column in columns:
        by_tag[column.tag].append(column)
    tested = {tag: own for tag, own in by_tag.items() if _has_p_value(own)}
    untested = {tag: own for tag, own in by_tag.items() if tag not in tested}
    loose = [column for own in untested.values() for column in own]

    contrasts = []
    for tag, own in tested.items():
        borrowed = _with_part_of(tag, loose)
        if len(tested) == 1 or not _has_sign(own + borrowed):
            borrowed += [column for column in loose if not set(column.tag) < set(tag)]
        contrasts.append(Contrast(tag, (*own, *map(as_borrowed, borrowed))))

    # A statistic that has no p-value of its own must still answer to one that has no sign.
    unsigned = [column for own in tested.values() if not _has_sign(own) for column in own]
    for tag, own in untested.items():
        borrowed = _with_part_of(tag, loose) + unsigned
        contrasts.append(Contrast(tag, (*own, *map(as_borrowed, borrowed))))
    return contrasts


def _with_part_of(tag: Tag, columns: list[Meaning]) -> list[Meaning]:
    """The columns with only a part of this tag, as `beta` has of the tag of `p_wald`."""
    words = set(tag)
    return [column for column in columns if len(column.tag) < len(tag) and words > {*column.tag}]


def _has_p_value(columns: Iterable[Meaning]) -> bool:
    return any(column.role in P_VALUES for column in columns)


def _has_sign(columns: Iterable[Meaning]) -> bool:
    """Whether there is an effect or a plainly named statistic among them."""
    return any(m.role in EFFECTS or (m.role in SIGNS and m.is_plain) for m in columns)


def as_borrowed(column: Meaning) -> Meaning:
    """A column as it counts for a test with another tag."""
    return column._replace(naming=max(column.naming, Naming.BORROWED))
