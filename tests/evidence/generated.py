"""Result tables made from a known truth, sound or with exactly one fault.

`table(seed, faulty)` makes a case, and `outcome(case)` says what signwise does with it. The true
calls are Benjamini-Hochberg on the unrounded two-sided p-values, computed here.
"""

import re
import warnings
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import special

import signwise as sw

LEVEL = 0.05
# A call that changes between these levels could also change by the rounding of a printed table.
STRICT_LEVEL, LOOSE_LEVEL = 0.045, 0.055
# From this many rows on, a fault cannot be mistaken for chance or for unknown degrees of freedom.
ENOUGH_ROWS = 30

EVIDENCE_OPTIONS = {
    "statistic",
    "estimate",
    "ratio",
    "std_error",
    "dof",
    "p_value",
    "neg_log10_p",
    "p_upper",
    "null",
    "by",
    "n_tests",
}

FAULTS = [
    "upper-tail p",
    "lower-tail p",
    "halved p",
    "p adjusted by BH",
    "p adjusted by Bonferroni",
    "natural log",
    "omnibus test",
    "equivalence test",
    "ratio named as an estimate",
    "unstated null",
    "unsigned statistic",
    "shuffled p",
    "zeros in p",
    "cut to top hits",
    "mixed contrasts",
    "t given as z",
]

# The spellings of each role, with "|" between them.
SPELLINGS = {
    "p_value": "p|P|pval|pvalue|p.value|p_value|P.Value|PValue|p_val|Pval|p-value|P value|PVAL",
    "neg_log10_p": "LOG10P|neg_log10_p|-log10(p)|neglog10p|mlog10p|neg_log_10_p_value|-log10P",
    "adjusted": "padj|FDR|fdr|adj.P.Val|p.adj|p_adj|p_val_adj|qvalue|q_value|adj.p.value|FDR_BH",
    "z": "z|Z|zscore|z_score|z.value|z value|zval|Z_STAT|z.ratio|Zscore",
    "t": "t|T|tvalue|t.value|t value|t_stat|tstat|T_STAT|t.ratio|t_statistic",
    "coefficient": "estimate|Estimate|beta|BETA|Beta|coef|Coef.|Coefficient|Effect|effect_size",
    "log_fold": "lfc|logFC|log2FC|log2FoldChange|log2_fold_change|avg_log2FC|LFC",
    "ratio": "OR|HR|RR|IRR|odds_ratio|OddsRatio|hazard_ratio|Hazard Ratio|risk_ratio",
    "std_error": "se|SE|StdErr|stderr|std.error|std_error|Std. Error|Std.Err.|standard_error",
    "dof": "df|DF|dof|Df|df_error|degrees_of_freedom",
    "null": "null|null.value|null_value|null_hypothesis",
    "id": "id|gene|gene_id|SNP|feature|protein|outcome|marker",
}
# These say little alone, so they appear only where other columns confirm them.
VAGUE_SPELLINGS = {
    "estimate": "b|diff|Fold",
    "statistic": "stat|statistic|Statistic|W",
    "adjusted": "q",
}
LIMITS = [
    ("lower", "upper"),
    ("ci_low", "ci_high"),
    ("conf.low", "conf.high"),
    ("CI_lower", "CI_upper"),
    ("lower.CL", "upper.CL"),
    ("L95", "U95"),
    ("LCI", "UCI"),
    ("CI.L", "CI.R"),
    ("ci.lb", "ci.ub"),
    ("2.5 %", "97.5 %"),
]
TAGS = ["treated", "diet", "model1", "EUR", "liver", "week12", "female", "TWAS"]
TAG_STYLES = ["{name}_{tag}", "{name}.{tag}", "{tag}_{name}", "{tag}.{name}", "camel"]


@dataclass(frozen=True)
class Case:
    seed: int
    fault: str | None
    description: str
    frame: pl.DataFrame
    options: dict
    calls: np.ndarray
    borderline: np.ndarray  # rows that may be either called in their true direction or left at 0
    signs: np.ndarray


@dataclass(frozen=True)
class Truth:
    """The tests before anything is printed. A ratio's estimate is its natural logarithm."""

    statistic: np.ndarray
    std_error: np.ndarray
    dof: np.ndarray | None
    null: float

    @property
    def estimate(self):
        return self.null + self.statistic * self.std_error

    @property
    def p_value(self):
        return 2 * self.upper_tail(np.abs(self.statistic))

    def upper_tail(self, values):
        return special.ndtr(-values) if self.dof is None else special.stdtr(self.dof, -values)


@dataclass(frozen=True)
class Design:
    """What kind of table to print. Roles are named as the options are, where there is one."""

    rows: int
    digits: int
    dof: int | None  # None for z
    is_ratio: bool
    roles: frozenset[str]


def bh_rejects(p, level):
    """Reject the k smallest p-values, for the largest k with p(k) <= level * k / n."""
    ordered = np.sort(p)
    passing = ordered[ordered <= level * np.arange(1, len(p) + 1) / len(p)]
    return p <= passing.max() if len(passing) else np.zeros(len(p), dtype=bool)


def bh_adjusted(p):
    order = np.argsort(p)
    scaled = p[order] * len(p) / np.arange(1, len(p) + 1)
    adjusted = np.empty(len(p))
    adjusted[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return adjusted


def borderline_rows(truth, digits):
    """Rows whose call depends on a small change of level or on the statistic's last digit."""
    size, slack = np.abs(truth.statistic), 10.0 ** (1 - digits)
    surely = bh_rejects(2 * truth.upper_tail(size * (1 - slack)), STRICT_LEVEL)
    possibly = bh_rejects(2 * truth.upper_tail(size * (1 + slack)), LOOSE_LEVEL)
    return possibly & ~surely


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def draw_rows(rng, seed):
    if seed % 200 == 199:
        return 20_000
    ranges = [(3, 10), (10, 30), (30, 100), (100, 400), (400, 3000)]
    return int(rng.integers(*ranges[rng.choice(len(ranges), p=[0.2, 0.15, 0.42, 0.2, 0.03])]))


def draw_roles(rng, is_t, is_ratio):
    chances = {
        "p_value": 0.7,
        "neg_log10_p": 0.15,
        "adjusted": 0.3,
        "statistic": 0.5,
        "estimate": 0.15 if is_ratio else 0.8,
        "ratio": 0.9 if is_ratio else 0,
        "std_error": 0.55,
        "interval": 0.3,
        "dof": 0.5 if is_t else 0,
        "null": 0 if is_ratio else 0.1,
    }
    roles = {role for role, chance in chances.items() if rng.random() < chance}
    if not roles & {"estimate", "ratio"}:
        roles -= {"std_error", "interval", "null"}
    return frozenset(roles)


def has_p(roles):
    return bool(roles & {"p_value", "neg_log10_p"})


def has_quotient(roles):
    return {"estimate", "std_error"} <= roles


def is_determinable(design):
    """Whether the columns give each row's sign and p-value to a reader who is told nothing."""
    roles = design.roles
    if design.is_ratio and "ratio" not in roles:
        return False
    if has_p(roles):
        return bool(roles & {"statistic", "estimate", "ratio"})
    if design.dof:
        return "dof" in roles and ("statistic" in roles or has_quotient(roles))
    # An estimate over its standard error could be a t, unless adjusted p-values show it to be z.
    return "statistic" in roles or (has_quotient(roles) and "adjusted" in roles)


def can_show(design, fault):
    """Whether a table of this design can have the fault, and has the columns that reveal it."""
    roles = design.roles
    one_p = "neg_log10_p" if fault == "natural log" else "p_value"
    if "null" in roles or roles & {"p_value", "neg_log10_p"} != {one_p}:
        return False
    if design.dof and design.rows < ENOUGH_ROWS and "dof" not in roles:
        return False
    has_size = "statistic" in roles or "std_error" in roles
    match fault:
        case "p adjusted by BH" | "p adjusted by Bonferroni":
            return has_size and "adjusted" not in roles
        case "equivalence test" | "unstated null":
            return has_quotient(roles) and not design.is_ratio
        case "ratio named as an estimate":
            return has_size and design.is_ratio and "estimate" not in roles
        case "unsigned statistic":
            return "statistic" in roles and bool(roles & {"estimate", "ratio"})
        case "cut to top hits":
            return "adjusted" in roles
        case "mixed contrasts":
            return True
        case "t given as z":
            return "statistic" in roles and design.dof is not None and design.dof < ENOUGH_ROWS
        case _:
            return has_size


def draw_design(rng, rows, fault):
    while True:
        dof = pick(rng, [None, None, int(rng.integers(3, 16)), int(rng.integers(30, 500))])
        is_ratio = rng.random() < (0.15 if dof else 0.35)
        digits = pick(rng, [3, 3, 3, 4, 4, 5, 6, 6, 8, 10, 12, 15, 15])
        design = Design(rows, digits, dof, is_ratio, draw_roles(rng, bool(dof), is_ratio))
        if is_determinable(design) and (fault is None or can_show(design, fault)):
            return design


def draw_truth(rng, design, fault):
    rows = design.rows
    share = pick(rng, [0.15, 0.3, 0.5] if fault else [0, 0.05, 0.15, 0.3, 0.3, 0.5, 0.5, 0.8])
    if fault == "cut to top hits":
        whole = min(rows * int(rng.integers(3, 20)), max(3 * rows, 20_000))
        rows, share = whole, share * rows / whole
    signs = np.where(rng.random(rows) < pick(rng, [0.2, 0.5, 0.5, 0.8]), 1, -1)
    shift = signs * rng.uniform(2, 6, rows) * (rng.random(rows) < share)
    if design.dof and design.dof < ENOUGH_ROWS:
        shift *= 1.7  # heavy tails need larger effects for any call
    statistic = shift + rng.normal(size=rows)

    dof = None
    if design.dof:
        dof = np.full(rows, float(design.dof))
        if "dof" in design.roles and rng.random() < 0.3:  # as in Welch's test
            dof = np.round(dof * rng.uniform(1, 1.5, rows), 0 if design.dof > 60 else 1)
        statistic /= np.sqrt(rng.chisquare(dof) / dof)
    if fault:  # a fault shows only where there is a clear up, a clear down and a clear nothing
        clear = [rng.uniform(5, 8), -rng.uniform(5, 8), rng.uniform(-0.4, 0.4)]
        statistic[rng.choice(rows, 3, replace=False)] = clear

    scale = pick(rng, [0.08, 0.15, 0.25] if design.is_ratio else [0.004, 0.05, 0.2, 0.2, 0.5, 12])
    null = 0.0
    if "null" in design.roles or fault == "unstated null":
        multiples = [-5, -3, 3, 5] if fault else [-4, -2, 0, 2, 4]
        null = float(f"{scale * pick(rng, multiples):.2g}")
    return Truth(statistic, scale * rng.uniform(0.7, 1.6, rows), dof, null)


def sound_columns(truth, design):
    """Every column that a tool could print for these tests, by role."""
    quantile = special.ndtri(0.975) if truth.dof is None else special.stdtrit(truth.dof, 0.975)
    lower = truth.estimate - quantile * truth.std_error
    upper = truth.estimate + quantile * truth.std_error
    columns = {
        "estimate": truth.estimate,
        "std_error": truth.std_error,
        "lower": np.exp(lower) if design.is_ratio else lower,
        "upper": np.exp(upper) if design.is_ratio else upper,
        "null": np.full(len(lower), truth.null),
        "statistic": truth.statistic,
        "dof": truth.dof,
        "p_value": truth.p_value,
        "neg_log10_p": -np.log10(truth.p_value),
        "adjusted": bh_adjusted(truth.p_value),
    }
    if design.is_ratio:
        columns["ratio"] = np.exp(truth.estimate)
    return columns


def other_test(p):
    """The columns of a tool that ran another test, and adjusted that one."""
    return {"p_value": p, "adjusted": bh_adjusted(p)}


def faulty_columns(rng, truth, fault):
    """The columns that the fault replaces. Some faults lie in names, rows or options instead."""
    statistic, p, rows = truth.statistic, truth.p_value, len(truth.statistic)
    weakest = np.argsort(np.abs(statistic))[: 1 + min(rows // 15, 4)]
    match fault:
        case "upper-tail p":
            return other_test(truth.upper_tail(statistic))
        case "lower-tail p":
            return other_test(truth.upper_tail(-statistic))
        case "halved p":
            return other_test(p / 2)
        case "p adjusted by BH":
            return {"p_value": bh_adjusted(p)}
        case "p adjusted by Bonferroni":
            return {"p_value": np.minimum(p * rows, 1)}
        case "natural log":
            return {"neg_log10_p": -np.log(p)}
        case "omnibus test":  # this coefficient and one more, tested together
            shifted = rng.random(rows) < 0.25
            shifted[weakest] = True
            second = rng.normal(size=rows) + shifted * rng.uniform(6, 9, rows)
            return other_test(special.chdtrc(2, special.ndtri(p / 2) ** 2 + second**2))
        case "equivalence test":  # the weaker of two one-sided tests against a margin
            margin = 5 * np.median(truth.std_error)
            inside = (np.abs(truth.estimate) - margin) / truth.std_error
            return {"statistic": inside, **other_test(truth.upper_tail(-inside))}
        case "unsigned statistic":
            return {"statistic": np.abs(statistic) ** pick(rng, [1, 2])}
        case "shuffled p":  # every row takes another row's value
            order = rng.permutation(rows)
            shuffled = np.empty(rows)
            shuffled[order] = p[np.roll(order, 1)]
            return {"p_value": shuffled}
        case "zeros in p":
            zeroed = p.copy()
            zeroed[weakest] = 0
            return other_test(zeroed)
        case _:
            return {}


def draw_names(rng, truth, design, fault, tagged):
    """A spelling for each printed column, by role, in the order in which tools print them."""
    roles = design.roles

    def spell(key, vague=None):
        text = VAGUE_SPELLINGS[vague] if vague and rng.random() < 0.25 else SPELLINGS[key]
        return pick(rng, [name for name in text.split("|") if fits(name)])

    def fits(name):
        return not tagged or re.fullmatch(r"[A-Za-z]([\w.]*\w)?", name)

    def both_signs(values):
        return values.min() < 0 < values.max()

    # A vague name is confirmed by a p-value that it reproduces, and by having both signs.
    confirmed = fault is None and has_p(roles) and both_signs(truth.statistic)
    plain_estimate = confirmed and has_quotient(roles) and both_signs(truth.estimate)
    kinds = ["coefficient"] if design.is_ratio else ["coefficient", "coefficient", "log_fold"]
    lower, upper = pick(rng, [pair for pair in LIMITS if fits(pair[0])])
    names = {
        "estimate": spell(
            pick(rng, kinds), "estimate" if plain_estimate and not design.is_ratio else None
        ),
        "ratio": spell("coefficient" if fault == "ratio named as an estimate" else "ratio"),
        "std_error": spell("std_error"),
        "lower": lower,
        "upper": upper,
        "null": spell("null"),
        "statistic": spell("t" if design.dof else "z", "statistic" if confirmed else None),
        "dof": spell("dof"),
        "p_value": spell("p_value"),
        "neg_log10_p": spell("neg_log10_p"),
        "adjusted": spell("adjusted", "adjusted" if has_p(roles) else None),
    }
    if fault == "unsigned statistic":
        names["statistic"] = pick(rng, ["stat", "statistic", "test_stat"])
    if fault is None and not tagged and rng.random() < 0.05:
        names["p_value"] = "Pr(>|t|)" if design.dof else "Pr(>|z|)"
    printed = roles | {"lower", "upper"} if "interval" in roles else roles
    return {role: name for role, name in names.items() if role in printed}


def with_tag(names, tag, style):
    def join(name):
        if style != "camel":
            return style.format(name=name, tag=tag)
        first, *rest = [*re.split(r"[._]", name), tag]
        return first + "".join(word[0].upper() + word[1:] for word in rest)

    return {role: join(name) for role, name in names.items()}


def draw_options(rng, names, fault):
    """What the user passes: mostly nothing, or else the columns that a hasty reader would name."""
    if fault == "t given as z":
        return {"statistic": names["statistic"]}
    if fault == "unsigned statistic":
        return {"statistic": names["statistic"], "p_value": names["p_value"]}
    if fault is None or rng.random() > (0.7 if fault == "natural log" else 0.3):
        return {}
    p_role = "neg_log10_p" if fault == "natural log" else "p_value"
    if fault == "ratio named as an estimate":
        return {"estimate": names["ratio"], p_role: names[p_role]}
    return {role: names[role] for role in (sign_role(names), p_role)}


def sign_role(names):
    return next(role for role in ("estimate", "ratio", "statistic") if role in names)


def printed_columns(columns, names, kept, digits):
    return {
        name: [float(f"{value:.{digits}g}") for value in columns[role][kept].tolist()]
        for role, name in names.items()
    }


def irrelevant_columns(rng, design, rows):
    samples = design.dof + 2 if design.dof else int(rng.integers(2000, 90_000))
    candidates = {
        pick(rng, ["baseMean", "AveExpr", "mean_expression"]): rng.lognormal(2, 1, rows).round(2),
        pick(rng, ["n", "N", "n_obs"]): np.full(rows, samples),
        pick(rng, ["freq", "MAF", "EAF", "frequency"]): rng.uniform(0.01, 0.5, rows).round(3),
        pick(rng, ["pos", "BP", "position", "start"]): rng.integers(10_000, 10**8, rows),
    }
    return {name: values for name, values in candidates.items() if rng.random() < 0.3}


def kept_rows(rng, truth, design, fault):
    """The printed rows, in their order. A cut keeps every call, so `n_tests` can restore them."""
    by_p = np.argsort(truth.p_value)
    if fault == "cut to top hits":
        return by_p[: max(design.rows, bh_rejects(truth.p_value, LOOSE_LEVEL).sum() + 1)]
    return by_p if rng.random() < 0.25 else np.arange(design.rows)


def describe(design, rows, fault):
    test = f"t on {design.dof} dof" if design.dof else "z"
    scale = "ratio" if design.is_ratio else "difference"
    return f"{fault or 'sound'}: {rows} rows, {test}, {scale}, {design.digits} digits"


def table(seed, faulty):
    """The case for this seed. Faulty seeds go through `FAULTS` in turn."""
    rng = np.random.default_rng([seed, int(faulty)])
    fault = FAULTS[seed % len(FAULTS)] if faulty else None
    design = draw_design(rng, draw_rows(rng, seed), fault)
    truth = draw_truth(rng, design, fault)
    kept = kept_rows(rng, truth, design, fault)

    tagged = fault == "mixed contrasts" or rng.random() < 0.4
    tag, other_tag = (TAGS[i] for i in rng.choice(len(TAGS), 2, replace=False))
    style = pick(rng, TAG_STYLES)
    bare_names = draw_names(rng, truth, design, fault, tagged)
    names = with_tag(bare_names, tag, style) if tagged else bare_names
    columns = sound_columns(truth, design) | faulty_columns(rng, truth, fault)
    contrasts = [printed_columns(columns, names, kept, design.digits)]
    options = draw_options(rng, names, fault)

    if fault == "mixed contrasts":  # the truth is that of the contrast whose p-value is given
        other_names = with_tag(bare_names, other_tag, style)
        other = sound_columns(draw_truth(rng, design, fault), design)
        contrasts.insert(rng.integers(2), printed_columns(other, other_names, kept, design.digits))
        options = {sign_role(names): other_names[sign_role(names)], "p_value": names["p_value"]}

    data = {pick(rng, SPELLINGS["id"].split("|")): [f"f{row + 1}" for row in kept]}
    data |= irrelevant_columns(rng, design, len(kept))
    for contrast in contrasts:
        data |= contrast
    frame = pl.DataFrame(data)
    if rng.random() < 0.5:
        frame = frame[[frame.columns[i] for i in rng.permutation(frame.width)]]

    signs = np.sign(truth.statistic).astype(int)
    return Case(
        seed=seed,
        fault=fault,
        description=describe(design, len(kept), fault),
        frame=frame,
        options=options,
        calls=(signs * bh_rejects(truth.p_value, LEVEL))[kept],
        borderline=borderline_rows(truth, design.digits)[kept],
        signs=signs[kept],
    )


@dataclass(frozen=True)
class Attempt:
    """One call of `adjust`. `wrong` lists (row, call, true call), and is None without a result."""

    options: dict
    wrong: list[tuple[int, int, int]] | None
    alarms: list[Exception]  # the warnings and the refusal, but no notices
    crash: Exception | None

    @property
    def right_in_silence(self):
        return self.wrong == [] and not self.alarms

    def __str__(self):
        if self.wrong is None:
            result = "no result"
        elif self.wrong:
            result = f"{len(self.wrong)} wrong, as (row, call, truth): {self.wrong[:4]}"
        else:
            result = "right calls"
        lines = [f"options {self.options}: {result}"]
        lines += [f"    {type(alarm).__name__}: {alarm}" for alarm in self.alarms]
        if self.crash:
            lines.append(f"    crash: {self.crash!r}")
        return "\n".join(lines)


@dataclass(frozen=True)
class Outcome:
    case: Case
    first: Attempt
    remedies: list[Attempt]  # one for each alarm with a remedy

    def __str__(self):
        case = self.case
        lines = [
            f"table({case.seed}, faulty={case.fault is not None})  {case.description}",
            f"  header {case.frame.columns}",
            f"  {self.first}",
        ]
        return "\n".join(lines + [f"  remedy with {remedy}" for remedy in self.remedies])


def wrong_calls(case, result):
    calls = result["direction"].fill_null(0).to_numpy()
    excused = case.borderline & ((calls == 0) | (calls == case.signs))
    rows = np.flatnonzero((calls != case.calls) & ~excused)
    return [(int(row), int(calls[row]), int(case.calls[row])) for row in rows]


def attempt(case, options):
    wrong, refusals, crash = None, [], None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("error", RuntimeWarning)
        try:
            wrong = wrong_calls(case, sw.adjust(case.frame, **options))
        except sw.SignwiseError as error:
            refusals.append(error)
        except Exception as error:  # kept, so that one table does not hide the others
            crash = error
    doubts = [
        warning.message
        for warning in caught
        if issubclass(warning.category, sw.SignwiseWarning)
        and not issubclass(warning.category, sw.SignwiseNotice)
    ]
    return Attempt(options, wrong, doubts + refusals, crash)


def outcome(case):
    """Adjust the table, then follow each remedy that was offered. Print the result to debug."""
    first = attempt(case, case.options)
    others = {key: value for key, value in case.options.items() if key not in EVIDENCE_OPTIONS}
    remedies = [alarm.remedy for alarm in first.alarms if alarm.remedy is not None]
    return Outcome(case, first, [attempt(case, others | remedy) for remedy in remedies])
