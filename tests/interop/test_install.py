"""Installed in each way that a user would, outside the checkout, the demo runs."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.ports import free_port
from tests.support.processes import Running

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.timeout(900)


def run(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """A repository of what this one holds or is about to, with a wheel and a source archive built from it."""
    clone, built = tmp_path_factory.mktemp("clone"), tmp_path_factory.mktemp("dist")
    for name in run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (clone / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, clone / name)
    run("git", "init", cwd=clone)
    run("git", "add", ".", cwd=clone)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "All", cwd=clone)
    run(sys.executable, "-m", "build", "--outdir", built, clone)
    return {"wheel": next(built.glob("*.whl")), "archive": next(built.glob("*.tar.gz")), "git": f"git+{clone.as_uri()}"}


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """Of an environment with nothing in it but what the package itself asks for."""
    folder = tmp_path_factory.mktemp("venv")
    run(sys.executable, "-m", "venv", folder)
    return folder / "bin"


@pytest.mark.parametrize("source", ["wheel", "archive", "git"])
def test_the_installed_command_runs_the_demo(sources, scripts, source, tmp_path):
    run(scripts / "pip", "uninstall", "--yes", "fieldbridge")
    run(scripts / "pip", "install", sources[source], cwd=tmp_path)
    command = scripts / "fieldbridge"
    ports = [word for server in ("opcua", "bacnet", "web") for word in (f"--{server}-port", free_port())]
    with Running("demo", *ports, program=command, cwd=tmp_path) as demo:
        site = demo.wait_for("site.yaml").split()[2]
        read = json.loads(run(command, "read", site, "hall-leaks", "SensorCount", "--json", cwd=tmp_path))
        assert read == {"SensorCount": {"value": 20, "quality": "good"}}
        for kind in ("nodeset", "ede"):
            assert run(command, "export", site, kind, "--out", tmp_path, cwd=tmp_path)
    assert "import" in run(command, "--help", cwd=tmp_path)  # The help loads every command, and so every dependency.
    listing = "import importlib.resources as r; print(*(f.name for f in r.files('bridge.nodesets').iterdir()))"
    assert ".xml" in run(scripts / "python", "-c", listing, cwd=tmp_path)
