"""max_t, max_t_2n and dby, straight from their definitions, for small families.

Slow on purpose, and with no code in common with the package. `dof` is infinite for z. A maximum
is written as a list of half-spaces (row, sign), which stands for the largest sign * W[row].
"""

import numpy as np
from scipy import special, stats


def null(dof):
    return stats.norm() if np.isinf(dof) else stats.t(dof)


def max_t(x, chance):
    """`chance(spaces, c)` is the probability that the maximum over `spaces` reaches c."""
    spaces = [(row, sign) for row in range(len(x)) for sign in (1, -1)]
    return np.array([chance(spaces, abs(value)) for value in x])


def max_t_2n(x, chance):
    spaces = [(row, sign) for row in range(len(x)) for sign in (1, -1)]
    adjusted, so_far = np.empty(len(x)), 0
    for row in sorted(range(len(x)), key=lambda row: -abs(x[row])):
        adjusted[row] = so_far = max(so_far, chance(spaces, abs(x[row])))
        spaces.remove((row, 1 if x[row] > 0 else -1))
    return adjusted


def maximum(w, spaces):
    return np.max([sign * w[:, row] for row, sign in spaces], axis=0)


def by_counting(draws):
    return lambda spaces, c: (1 + np.sum(maximum(draws, spaces) >= c)) / (len(draws) + 1)


def by_directions(correlation, dof):
    """Average, over evenly spread directions, the exact chance that the radius is long enough."""
    values, vectors = np.linalg.eigh(correlation)
    root = vectors[:, values > 1e-10] * np.sqrt(values[values > 1e-10])
    rank = root.shape[1]
    points = 2**18 if np.isinf(dof) else 2**16  # a normal tail rests on fewer directions
    z = special.ndtri(stats.qmc.Sobol(rank, seed=0).random(points))
    w = z / np.linalg.norm(z, axis=1, keepdims=True) @ root.T
    squared_radius = stats.chi2(rank) if np.isinf(dof) else stats.f(rank, dof, scale=rank)

    def chance(spaces, c):
        reach = maximum(w, spaces)
        return squared_radius.sf((c / reach[reach > 0]) ** 2).sum() / points

    return chance


def by_quadrature(loadings, dof):
    """For correlations loadings[i] * loadings[j]: given one factor, the rows are independent."""
    factor = np.linspace(-10, 10, 321)
    weight = stats.norm.pdf(factor) / stats.norm.pdf(factor).sum()
    scale, share = np.ones(1), np.ones(1)
    if np.isfinite(dof):
        chi = stats.chi(dof)
        radius = np.geomspace(chi.ppf(1e-17), chi.isf(1e-12), 120)
        scale, share = radius / np.sqrt(dof), radius * chi.pdf(radius)

    def chance(spaces, c):
        rows = [(a, (i, 1) in spaces, (i, -1) in spaces) for i, a in enumerate(loadings)]
        log_none = 0
        for a, up, down in set(rows):
            above, below = (
                special.ndtr((side * a * factor - c * scale[:, None]) / np.sqrt(1 - a * a))
                for side in (1, -1)
            )
            either = np.minimum(up * above + down * below, 1 - 1e-16)
            log_none = log_none + rows.count((a, up, down)) * np.log1p(-either)
        return share @ -np.expm1(log_none) @ weight / share.sum()

    return chance


def bh(p):
    """The adjusted values of each row of p."""
    n = p.shape[1]
    ratio = n * p / stats.rankdata(p, "max", axis=1)
    return np.column_stack([np.where(p >= p[:, [i]], ratio, 1).min(axis=1) for i in range(n)])


def dby(x, correlation, dof, cells=6000):
    n, law = len(x), null(dof)
    harmonic = sum(1 / k for k in range(1, n + 1))
    q = bh(2 * law.sf(np.abs(x))[None])[0]
    adjusted = np.minimum(harmonic * q, 1)
    for i in np.flatnonzero(q < 0.5):
        edges = np.geomspace(q[i] / n * 1e-4, q[i], cells + 1) / 2
        mass = np.tile(np.diff(edges), 2)
        t = law.isf((edges[1:] + edges[:-1]) / 2)
        t = np.concatenate([t, -t])[:, None]
        stretch = 1 if np.isinf(dof) else np.sqrt((dof + t**2) / (dof + x[i] ** 2))
        moved = (x - correlation[i] * x[i]) * stretch + correlation[i] * t
        q_moved = bh(2 * law.sf(np.abs(moved)))
        inside = q_moved[:, i] <= q[i] * (1 + 1e-9)
        others = harmonic * np.delete(q_moved, i, axis=1)
        low, high = q[i], adjusted[i]
        for _ in range(20):
            alpha = (low + high) / 2
            g = np.sum(mass * inside / (1 + (others <= alpha).sum(axis=1)))
            low, high = (low, alpha) if g <= alpha / n else (alpha, high)
        adjusted[i] = high
    return adjusted
