"""The README, the docs and the vignettes show what their examples print today."""

import re

import pytest

from scripts.render import PAGES, pictures, render


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_is_current(page, tmp_path, r_library, monkeypatch):
    monkeypatch.setenv("R_LIBS", str(r_library), prepend=":")
    text = page.read_text()
    assert render(page, tmp_path) == text, "Run: python -m scripts.render"
    folder = pictures(page)
    drawn = {f"{folder}/{picture.name}" for picture in (tmp_path / folder).iterdir()}
    assert drawn == set(re.findall(rf"\]\(({folder}/[^)]+)\)", text))
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", text):
        assert (page.parent / target).exists(), target
