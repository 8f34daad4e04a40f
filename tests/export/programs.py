"""The real programs that run the exports. Each takes many scripts and gives an output for each."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

TOOLS = Path(os.environ.get("OUSYM_TOOLS") or "~/.cache/ousym").expanduser()
EXECUTABLES = {
    "mathematica": TOOLS / "mathics/bin/mathics3",
    "matlab": "octave",
    "maxima": "maxima",
    "pari": "gp",
    "singular": "Singular",
    "sage": TOOLS / "sage/bin/python",
    "sympy": sys.executable,
    "latex": "pdflatex",
}
RUNNABLE = [name for name in EXECUTABLES if name != "latex"]

_END = "END OF SCRIPT"
_PYTHON_LOOP = f"""
import sys, traceback
sys.modules["ousym"] = None
for path in sys.argv[1:]:
    try:
        exec(compile(open(path, encoding="utf-8").read(), path, "exec"), {{"__name__": "__main__"}})
    except BaseException:
        traceback.print_exc(file=sys.stdout)
    print("{_END}")
"""


def executable(name):
    found = shutil.which(str(EXECUTABLES[name]))
    if found is None:
        message = f"{Path(EXECUTABLES[name]).name}, for {name}, is absent: run .ci/install-systems"
        if os.environ.get("OUSYM_REQUIRE_SYSTEMS") == "1":
            pytest.fail(message)
        pytest.skip(message)
    return found


def output_of(*command, folder=None, **environment):
    return subprocess.run(
        list(map(str, command)),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        cwd=folder,
        env=os.environ | environment,
        encoding="utf-8",
        errors="replace",
        timeout=900,
    ).stdout


def run(name, scripts):
    program = executable(name)
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"script{k}.txt") for k in range(len(scripts))]
        for path, script in zip(paths, scripts, strict=True):
            path.write_text(script, encoding="utf-8")
        outputs = _outputs(name, program, paths, Path(folder, "all.txt"))
    assert len(outputs) == len(scripts), outputs[-1]
    return outputs


def check_all(name, jobs):
    """Runs jobs of a label, a script and a check of its output, and reports all that fail.

    Mathics3 and Octave take seconds to start, and workers share no cache. So a test is a batch.
    """
    labels, scripts, checks = zip(*jobs, strict=True)
    failures = []
    for label, check, output in zip(labels, checks, run(name, scripts), strict=True):
        try:
            check(output)
        except AssertionError as error:
            failures.append(f"{label}: {error}\n{output[-2000:]}")
    assert not failures, "\n".join(failures)


def _outputs(name, program, paths, driver):
    if name == "pari":
        return [output_of(program, "-q", "-f", path) for path in paths]
    if name == "singular":
        return [output_of(program, "-q", "--no-rc", "-t", path) for path in paths]
    if name == "maxima":
        start = 'display2d: false$ linel: 10000$ batchload("{}")$'
        return [output_of(program, "--very-quiet", "-r", start.format(path)) for path in paths]
    if name == "matlab":
        step = (
            "try, source('{}'); catch e, disp(['error: ' e.message]); end; clear -v; disp('{}')\n"
        )
        driver.write_text("".join(step.format(path, _END) for path in paths))
        # Debian's package goes with Debian's SymPy.
        output = output_of(program, "-qfH", "--no-window-system", driver, PYTHON="/usr/bin/python3")
        return output.split(_END)[:-1] or [""]
    if name == "mathematica":
        step = 'Get["{}"]; ClearAll["Global`*"]; Print["' + _END + '"];\n'
        driver.write_text("".join(map(step.format, paths)))
        return output_of(program, "-q", "-f", driver).split(_END)[:-1] or [""]
    return output_of(program, "-c", _PYTHON_LOOP, *paths).split(_END)[:-1] or [""]
