"""The refusals that several adapters share."""

from signwise.common.messages import arg, for_vectors
from signwise.errors import ArgumentError


def unsigned(what: str, better: str) -> ArgumentError:
    """The refusal of a test without a sign."""
    return ArgumentError(
        f"This is {what}, whose statistic does not give the sign of one effect. Use {better}, or a "
        f"table with its raw p-values and a signed estimate.{for_vectors()}"
    )


class NoScoresError(Exception):
    """Why a fit has no scores that are known to be right, as words that follow its name."""


def without_correlation(reason: str) -> ArgumentError:
    """The refusal of a method that needs the correlation, with the ways that remain."""
    return ArgumentError(
        f"{reason} Give resampled statistics as {arg('draws')}, or use "
        f'{arg("dependence", "arbitrary")}, whose methods "holm_2n" and "by" need no correlation.'
    )
