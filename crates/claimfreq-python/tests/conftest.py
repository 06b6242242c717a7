import json
import os
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import claimfreq

ROOT = Path(__file__).parents[3]
COMMAND = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).absolute() / "release" / "claimfreq"


@pytest.fixture(scope="session")
def command():
    """Runs the release build of the command, and gives its standard output."""
    assert COMMAND.exists(), "run `cargo build --release --package claimfreq-cli` first"
    return lambda *words: subprocess.run([COMMAND, *map(str, words)], check=True, capture_output=True).stdout.decode()


@pytest.fixture(scope="session")
def files(tmp_path_factory, command):
    """Data and models that the command wrote."""
    folder = tmp_path_factory.mktemp("files")
    command("simulate", "--policies", 6_000, "--years", 3, "--output", folder / "history.csv")
    command("simulate", "--policies", 6_000, "--seed", 2, "--output", folder / "next.csv")
    regress = ["regress", folder / "history.csv", "--exposure", "exposure"]
    command(*regress, "claims ~ fuel + gender + log(ageman)", "--id", "policy", "--save", folder / "model.json")
    command(*regress, "claims ~ fuel", "--save", folder / "small.json")
    command("tariff", folder / "small.json", "--output", folder / "table.csv")
    (folder / "counts.csv").write_text("claims,policies\n0,9000\n1,880\n2,105\n3,15\n")
    (folder / "odd.csv").write_bytes("title\nn|zône|t\n1|é|0,5\n3|é|1,5\n2|b|1\n9|?|1\n".encode("cp1252"))
    (folder / "dates.csv").write_text("n,start,end\n1,01/02/2024,01/05/2024\n2,03/04/2024,03/09/2024\n")
    (folder / "rules.toml").write_bytes((ROOT / "fixtures/scales/no-claim-discount.toml").read_bytes())
    return folder


@pytest.fixture
def history(files):
    return pd.read_csv(files / "history.csv")


@pytest.fixture(scope="session")
def model(files):
    return claimfreq.load_model(files / "model.json")


@pytest.fixture(scope="session")
def command_json(command):
    return lambda *words: json.loads(command(*words, "--format", "json"))
