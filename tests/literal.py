"""Every method's steps at one level, on all 2n one-sided p-values, in exact fractions.

Slow on purpose, and with no code in common with the package. A hypothesis is (row, sign).
"""

from bisect import bisect_left
from fractions import Fraction


def step_down(p, constants):
    rejected = set()
    for hypothesis, constant in zip(sorted(p, key=p.get), constants, strict=False):
        if p[hypothesis] > constant:
            break
        rejected.add(hypothesis)
    return rejected


def step_up(p, constants):
    ranked = sorted(p, key=p.get)
    passed = [i + 1 for i, (h, c) in enumerate(zip(ranked, constants, strict=False)) if p[h] <= c]
    return set(ranked[: max(passed, default=0)])


def at_most(p, limit):
    return {hypothesis for hypothesis in p if p[hypothesis] <= limit}


def two_stage(p, n, first, second):
    rejected = at_most(p, first / n)
    return rejected if len(rejected) == n else rejected | at_most(p, second / (n - len(rejected)))


def procedure3(p, n, a):
    return step_down(p, [a / (n - i + 1 + a) for i in range(1, n + 1)])


def procedure6(p, n, a):
    return step_up(p, [i * a / n for i in range(1, n + 1)])


def holm_constants(n, a):
    return [a / (n - i + 1) for i in range(1, n + 1)]


def subfamilies(p, block):
    return [{h: p[h] for h in p if block[h[0]] == name} for name in set(block)]


def in_each_block(procedure, p, n, a, block):
    parts = subfamilies(p, block)
    return set().union(*(procedure(sub, len(sub) // 2, len(sub) // 2 * a / n) for sub in parts))


def procedure8(p, n, a, block):
    smallest = sorted(min(sub.values()) for sub in subfamilies(p, block))
    passed = [i for i in range(1, len(smallest) + 1) if smallest[i - 1] <= i * a / n]
    return at_most(p, max(passed) * a / n) if passed else set()


def block_limits(s, n, a, block):
    """L_k for each block, from each row's score."""
    rows = {name: [x for x, b in zip(s, block, strict=True) if b == name] for name in set(block)}
    minima = sorted(min(scores) for scores in rows.values())

    def b(j):
        return max((k for k, m in enumerate(minima[j:], 1) if m <= k * a / n), default=0)

    def under(limit):
        return {name: sum(x <= limit * a / n for x in scores) for name, scores in rows.items()}

    c = b(6)
    for j in (5, 4, 3, 2, 1):
        c = max(b(j), 1 + sum(sorted(under(c).values(), reverse=True)[j + 1 :]))
    return {name: max(b(0), 1 + sum(under(c).values()) - own) for name, own in under(c).items()}


def smaller_tails(p):
    return {h: p[h] for h in p if (p[h], h[1]) < (p[h[0], -h[1]], -h[1])}


def block_bh(p, n, a, block):
    limits = block_limits(list(p.values()), n, a, [block[i] for i, _ in p])
    return {h for h in p if p[h] <= limits[block[h[0]]] * a / n}


def bins_of(covariate):
    n = len(covariate)
    if any(isinstance(x, str | bool) for x in covariate):
        return list(covariate)
    known = sorted(x for x in covariate if x is not None)
    g = min(max(n // 1000, 1), 20)
    return [None if x is None else g * bisect_left(known, x) // n for x in covariate]


def phi(a, r, g):
    d = {h: max(a[h], 1) for h in a}
    e = max(sum(r.values()) / sum(d.values()) - 1, 0)
    own, v = {h: r[h] / d[h] - 1 for h in a}, {h: (1 + e) * (2 + e) / d[h] for h in a}
    tau = max(sum((own[h] - e) ** 2 - v[h] for h in a) / len(a), 0)
    u = {h: max(e + (own[h] - e) * tau / (tau + v[h]), 0) + v[h] ** 0.5 / 2 for h in a}
    n = sum(a.values()) + sum(r.values())
    return n * Fraction(u[g]) / (2 * sum(d[h] * Fraction(u[h]) for h in a))


def adaptive_bh(p, n, a, covariate):
    bins = bins_of(covariate) if covariate is not None else [0] * n
    small = {h: p[h] for h in p if 2 * p[h] <= Fraction(1, 2)}
    r = {g: sum(bins[i] == g for i, _ in small) for g in set(bins)}
    large = {g: bins.count(g) - r[g] for g in r}
    w = {g: phi({**large, g: large[g] + 1}, {**r, g: r[g] - 1}, g) for g in r if r[g]}
    return procedure6({h: p[h] / w[bins[h[0]]] for h in small}, n, a)


def transpose(block, ids):
    rows = list(zip(block, ids, strict=True))
    return [sum(b == mine and i < my_id for b, i in rows) for mine, my_id in rows]


def one_tail(p, sign):
    return {h: p[h] for h in p if h[1] == sign}


def rejections(method, p, n, a, block, ids, split, covariate):
    shrunk = a / (1 + a / n)
    up, down = one_tail(p, 1), one_tail(p, -1)
    two_sided = {h: 2 * p[h] for h in p if p[h] < Fraction(1, 2)}
    return {
        "procedure1": lambda: two_stage(p, n, a, a),
        "procedure1_prime": lambda: two_stage(p, n, shrunk, shrunk),
        "procedure2": lambda: two_stage(p, n, a, shrunk),
        "procedure3": lambda: procedure3(p, n, a),
        "procedure4": lambda: in_each_block(procedure3, p, n, a, block),
        "procedure4_transposed": lambda: in_each_block(procedure3, p, n, a, transpose(block, ids)),
        "procedure5": lambda: (
            step_up(up, holm_constants(n, a * split))
            | step_up(down, holm_constants(n, a * (1 - split)))
        ),
        "procedure6": lambda: procedure6(p, n, a),
        "procedure7": lambda: in_each_block(procedure6, p, n, a, block),
        "procedure8": lambda: procedure8(p, n, a, block),
        "procedure9": lambda: procedure6(up, n, a) | procedure6(down, n, a),
        "bauer": lambda: at_most(p, a / n),
        "holm_2n": lambda: step_down(p, holm_constants(2 * n, a)),
        "bonferroni": lambda: at_most(two_sided, a / n),
        "holm": lambda: step_down(two_sided, holm_constants(n, a)),
        "hochberg": lambda: step_up(two_sided, holm_constants(n, a)),
        "bh": lambda: procedure6(two_sided, n, a),
        "by": lambda: procedure6(two_sided, n, a / sum(Fraction(1, i + 1) for i in range(n))),
        "block_bh": lambda: block_bh(smaller_tails(p), n, a, block),
        "adaptive_bh": lambda: adaptive_bh(p, n, a, covariate),
    }[method]()


COVER_ALL_ERRORS = {"procedure5", "holm_2n", "bonferroni", "holm", "hochberg", "bh", "by"}


def rejected(
    method,
    upper,
    alpha,
    errors,
    block=None,
    ids=None,
    split=0.5,
    n=None,
    weights=None,
    covariate=None,
    unsigned=(),
):
    """The hypotheses rejected in one family, from its upper-tail p-values.

    The `unsigned` rows have no sign, and an FDR method gives them p = 1.
    """
    upper = [0.5 if i in unsigned else u for i, u in enumerate(upper)]
    p = {(i, 1): Fraction(u) for i, u in enumerate(upper)}
    p |= {(i, -1): 1 - Fraction(u) for i, u in enumerate(upper)}
    if weights is not None:  # only a row's smaller tail can be called
        mean, own = sum(map(Fraction, weights)) / len(weights), smaller_tails(p)
        p = {h: p[h] * mean / weights[h[0]] if h in own and weights[h[0]] else 9 for h in p}
    a = Fraction(alpha)
    if errors == "mixed" and method not in COVER_ALL_ERRORS:
        a /= 2
    return rejections(method, p, n or len(upper), a, block, ids, Fraction(split), covariate)


def calls(method, upper, *args, **kwargs):
    """Each row's call: 1, -1 or 0."""
    found = rejected(method, upper, *args, **kwargs)
    return [((i, 1) in found) - ((i, -1) in found) for i in range(len(upper))]
