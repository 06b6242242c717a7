"""The examples of the docstrings and of the manual."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import pytest

import claimfreq

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("name", ["", *(f".{module.name}" for module in pkgutil.iter_modules(claimfreq.__path__))])
def test_docstrings(name):
    assert doctest.testmod(importlib.import_module(f"claimfreq{name}")).failed == 0


@pytest.mark.parametrize("page", ["docs/python.md", "README.md", "crates/claimfreq-python/README.md"])
def test_pages(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    claimfreq.simulate(20_000, output="policies.csv")
    claimfreq.simulate(1_000, seed=2, output="renewals.csv")
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(test)
    assert result.attempted > 0 and result.failed == 0
