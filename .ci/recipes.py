"""Runs the manual's Python recipes for joining a claims file, and pipes each into the command."""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

POLICIES = """policy,start,end,zone
A,2023-01-01,2024-01-01,east
A,2024-01-01,2025-01-01,west
B,2023-01-01,2024-01-01,east
C,2024-01-01,2025-01-01,west
"""
# East has one claim in 730 days and west three in 732. The last claim is outside every period.
CLAIMS = """policy,date
A,2023-05-01
A,2024-01-01
A,2024-06-01
C,2024-12-31
B,2024-01-01
"""


def main(binary: Path) -> None:
    page = (Path(__file__).parent.parent / "docs/formulas.md").read_text(encoding="utf-8")
    recipes = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert len(recipes) == 2, "the page has a recipe for DuckDB and one for polars"
    flags = ["--exposure", "years(start, end)", "--family", "poisson", "--format", "json"]
    for recipe in recipes:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "policies.csv").write_text(POLICIES)
            Path(folder, "claims.csv").write_text(CLAIMS)
            rows = subprocess.check_output([sys.executable, "-c", recipe], cwd=folder)
        fit = json.loads(subprocess.check_output([binary, "regress", "-", "claims ~ zone", *flags], input=rows))
        assert (fit["n"], fit["claims"]) == (4, 4), fit
        assert abs(fit["coefficients"][1]["relativity"] - 3 * 730 / 732) < 1e-9, fit


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
