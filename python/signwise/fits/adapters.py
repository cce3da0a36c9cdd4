"""Which adapter takes which object."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

from signwise.errors import ArgumentError, SignwiseError
from signwise.fits.form import Fit, Origin, has, is_from
from signwise.fits.libraries import genes, lifelines, linearmodels, pyfixest, scipy, statsmodels
from signwise.fits.tabulation import of_one, of_several

#: The first that accepts an object is used.
_ADAPTERS: list[tuple[Callable[[Any], bool], Callable[[Any], Fit]]] = [
    (is_from("statsmodels", "ContrastResults"), statsmodels.of_contrasts),
    (is_from("statsmodels", "MultiCompResult"), statsmodels.of_pairs),
    (is_from("statsmodels", "TukeyHSDResults"), statsmodels.of_tukey),
    (is_from("statsmodels", "DiscreteMargins", "GEEMargins"), statsmodels.of_marginal_effects),
    (is_from("scipy", "DunnettResult"), scipy.of_dunnett),
    (is_from("scipy", "TukeyHSDResult"), scipy.of_tukey),
    (is_from("lifelines", "BaseFitter"), lifelines.of_fit),
    (is_from("pyfixest", "Feols"), pyfixest.of_fit),
    (is_from("linearmodels", "LinearFactorModelResults"), linearmodels.of_factor_model),
    (is_from("linearmodels", "SystemResults"), linearmodels.of_system),
    # Other libraries copy these three interfaces. What they give is verified like any fit.
    (has("params", "bse", "tvalues", "pvalues"), statsmodels.of_model),
    (has("params", "std_errors", "tstats", "pvalues"), linearmodels.of_model),
    (has("coef", "se", "tstat", "pvalue", "_vcov"), pyfixest.of_fit),
]


def table_of(data: Any, terms: Sequence[str] | None = None) -> tuple[Any, Origin | None] | None:
    """A fitted object's table and what it says of that, or None for anything else."""
    try:
        return _table_of(data, terms)
    except SignwiseError:
        raise
    except (AttributeError, LookupError, NotImplementedError, TypeError, ValueError) as error:
        raise ArgumentError(
            f"The {type(data).__name__} does not give its named estimates with their standard "
            f"errors ({error}). Put those in a table, with the raw p-values."
        ) from error


def _table_of(data: Any, terms: Sequence[str] | None) -> tuple[Any, Origin | None] | None:
    if is_from("pydeseq2", "DeseqStats")(data):
        return genes.of_pydeseq2(data)
    if has("uns", "var_names")(data):
        return genes.of_anndata(data)
    if adapt := _adapter(data):
        return of_one(adapt(data), terms)
    if fits := _each_fit(data):
        return of_several(fits, terms)
    return scipy.of_tests(data) if scipy.are_tests(data) else None


def _adapter(data: Any) -> Callable[[Any], Fit] | None:
    if isinstance(data, Mapping | list | float | int | str) or hasattr(data, "dtype"):
        return None
    return next((adapt for accepts, adapt in _ADAPTERS if accepts(data)), None)


def _each_fit(data: Any) -> dict[Hashable, Fit]:
    """The fits of a list or a dict, each read as it would be alone. Empty for other data."""
    members = _members(data)
    if not members or not _adapter(next(iter(members.values()))):
        return {}
    fits = {}
    for key, member in members.items():
        if (adapt := _adapter(member)) is None:
            raise ArgumentError(
                f'"{key}" is a {type(member).__name__}, and no fit like the others. Leave it out.'
            )
        fits[key] = adapt(member)
    return fits


def _members(data: Any) -> dict[Hashable, Any]:
    """What a collection holds. pyfixest's several outcomes are unpacked, also inside another."""
    if is_from("pyfixest", "FixestMulti")(data):
        return dict(data.all_fitted_models)
    if isinstance(data, list | tuple) and not has("pvalue")(data):
        data = dict(enumerate(data))
    if not isinstance(data, Mapping):
        return {}
    members: dict[Hashable, Any] = {}
    for key, member in data.items():
        if hasattr(member, "all_fitted_models"):
            members |= {(key, name): fit for name, fit in member.all_fitted_models.items()}
        else:
            members[key] = member
    return members
