"""The paper's printed steps, on all 2n one-sided p-values, in exact fractions.

Slow on purpose, and with no code in common with the package. A hypothesis is (row, sign).
"""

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


def transpose(block, ids):
    rows = list(zip(block, ids, strict=True))
    return [sum(b == mine and i < my_id for b, i in rows) for mine, my_id in rows]


def one_tail(p, sign):
    return {h: p[h] for h in p if h[1] == sign}


def rejections(method, p, n, a, block, ids, split):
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
    }[method]()


COVER_ALL_ERRORS = {"procedure5", "holm_2n", "bonferroni", "holm", "hochberg", "bh", "by"}


def rejected(method, upper, alpha, errors, block=None, ids=None, split=0.5, n=None):
    """The hypotheses rejected in one family, from its upper-tail p-values."""
    p = {(i, 1): Fraction(u) for i, u in enumerate(upper)}
    p |= {(i, -1): 1 - Fraction(u) for i, u in enumerate(upper)}
    a = Fraction(alpha)
    if errors == "mixed" and method not in COVER_ALL_ERRORS:
        a /= 2
    return rejections(method, p, n or len(upper), a, block, ids, Fraction(split))


def calls(method, upper, *args, **kwargs):
    """Each row's call: 1, -1 or 0."""
    found = rejected(method, upper, *args, **kwargs)
    return [((i, 1) in found) - ((i, -1) in found) for i in range(len(upper))]
