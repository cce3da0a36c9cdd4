"""The warning for fits that are joined over too few clusters."""

from signwise.common.arrays import Floats, Ints
from signwise.common.messages import arg, warn

#: With fewer clusters of equal size, the simulations in docs/evidence.md begin to exceed the
#: level by more than a little. A t test on the clusters' degrees of freedom holds up longer.
_ENOUGH_FOR_T, _ENOUGH_FOR_Z = 30, 50
_NEARLY_EQUAL = 0.95  #: clusters that count for this share of their number, as after a few dropouts


def check_clusters(sizes: Ints | None, dof: Floats) -> None:
    """Warn if the clusters are too few for the fits' own tests. Unequal ones count for less."""
    if sizes is None:
        return
    effective = round(float(sizes.sum()) ** 2 / (sizes.astype(float) ** 2).sum())  # as Kish has it
    if effective >= _NEARLY_EQUAL * sizes.size:
        effective = sizes.size
    is_t = bool((dof <= sizes.size).all())
    enough = _ENOUGH_FOR_T if is_t else _ENOUGH_FOR_Z
    if effective >= enough:
        return
    clusters = f"only {sizes.size:,} clusters"
    if effective < sizes.size:
        clusters = f"{sizes.size:,} clusters of unequal size, which count as only {effective}"
    advice = (
        "Use tests that are made for few clusters, such as CR2 errors with Satterthwaite's degrees "
        f"of freedom, and adjust those with {arg('dependence', 'arbitrary')}."
    )
    if effective >= _ENOUGH_FOR_T:
        advice = (
            f"Fit them with t tests on {sizes.size - 1} degrees of freedom, as fixest does by "
            "default, and statsmodels' regressions with `use_t=True`."
        )
    warn(
        f"These fits have {clusters}. With fewer than {enough}, clustered {'t' if is_t else 'z'} "
        f"tests give p-values that are too small, and the error rate can exceed its bound. {advice}"
    )
