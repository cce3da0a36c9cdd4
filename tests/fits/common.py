"""What the tests of fits share."""

import warnings

import signwise as sw


def heard(data, **options):
    """The calls of `adjust`, with what it said."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        calls = sw.adjust(data, **options).to_dict(as_series=False)

    def said(kind):
        return [str(one.message) for one in caught if one.category is kind]

    return {
        "calls": calls,
        "notices": said(sw.SignwiseNotice),
        "warnings": said(sw.SignwiseWarning),
    }
