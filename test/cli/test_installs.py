"""A wheel, and an install from git, each run `simulate paper` outside the checkout with no ROS."""

import os
import shutil
import subprocess
import sys
from importlib import metadata

import pytest
from packaging.requirements import Requirement


def pip(*arguments):
    command = [sys.executable, "-m", "pip", "--disable-pip-version-check", *arguments, "--no-deps"]
    result = subprocess.run(command, capture_output=True, text=True)
    if "No matching distribution found for setuptools" in result.stderr:
        pytest.skip("pip cannot fetch setuptools to build with")
    assert result.returncode == 0, result.stderr


def link_requirements(distribution, folder):
    """Put what a distribution declares, and nothing else, into `folder`."""
    for requirement in map(Requirement, distribution.requires or []):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            needed = metadata.distribution(requirement.name)
            if not needed.files:
                pytest.skip(f"{requirement.name} was not installed by pip")
            assert requirement.specifier.contains(needed.version, prereleases=True)
            for name in {file.parts[0] for file in needed.files} - {"..", "__pycache__"}:
                if not (folder / name).is_symlink():
                    (folder / name).symlink_to(needed.locate_file(name))
            link_requirements(needed, folder)


def simulate_paper(site, folder):
    link_requirements(metadata.Distribution.at(next(site.glob("lmb_*.dist-info"))), site)
    script = site / "bin" / "lmb-sensor-control"
    result = subprocess.run(
        [sys.executable, "-S", script, "simulate", "paper", "--out", "run"],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    assert "<canvas" in (folder / "run" / "report.html").read_text(encoding="utf-8")
    return float(result.stdout.split()[2])


def test_a_wheel(repository, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    unwanted = shutil.ignore_patterns(".*", "build", "install", "log", "__pycache__", "*.egg-info")
    shutil.copytree(repository, source, ignore=unwanted)
    pip("wheel", source, "--wheel-dir", tmp_path)
    shutil.rmtree(source)
    pip(
        "install",
        next(tmp_path.glob("lmb_sensor_control-*-py3-none-any.whl")),
        "--no-compile",
        "--target",
        site,
    )
    assert simulate_paper(site, tmp_path) < 45


def test_an_install_from_git(repository, tmp_path):
    if not (repository / ".git").exists() or shutil.which("git") is None:
        pytest.skip("not a git checkout")
    pip("install", f"git+{repository.as_uri()}", "--no-compile", "--target", tmp_path / "site")
    assert simulate_paper(tmp_path / "site", tmp_path) < 45
