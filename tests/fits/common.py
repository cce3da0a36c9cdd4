"""What the tests of fits share."""

import warnings

import pytest

import signwise as sw
from signwise.tables.adapters import as_table


def heard(data, **options):
    """The calls of `adjust`, with what it said."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        table = sw.adjust(data, **options)
    calls = {name: table[name].to_list() for name in table.columns}

    def said(kind):
        return [str(one.message) for one in caught if one.category is kind]

    return {
        "calls": calls,
        "notices": said(sw.SignwiseNotice),
        "warnings": said(sw.SignwiseWarning),
    }


def refusal(data, **options):
    """The error of `adjust`."""
    with warnings.catch_warnings(action="ignore"), pytest.raises(sw.SignwiseError) as caught:
        sw.adjust(data, **options)
    return caught.value


def correlation_of(fits, terms=None):
    """The correlation that the methods for a known one get."""
    with warnings.catch_warnings(action="ignore"):
        return as_table(fits, terms and [terms]).origin.correlation()
