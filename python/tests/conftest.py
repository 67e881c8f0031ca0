import os
import subprocess
import sys
import textwrap

import pytest

import teseo


@pytest.fixture
def db():
    with teseo.Database() as database:
        yield database


@pytest.fixture
def python(tmp_path):
    """Runs a program in a new interpreter, and returns what it prints."""

    def run(source, **environment):
        (tmp_path / "program.py").write_text(textwrap.dedent(source))
        done = subprocess.run(
            [sys.executable, "program.py"],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
