"""Running the command line within the test's process, in an empty folder."""

from types import SimpleNamespace

import pytest

from lmb_sensor_control.cli import main


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line that has no spaces within its words, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        actual = main(line.split())
        out, err = capsys.readouterr()
        assert actual == status, err
        return SimpleNamespace(out=out, err=err)

    return run
