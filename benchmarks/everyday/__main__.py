"""Times every public call, with its display, on 120 modest models.

The unit is the CPU time of `import sympy` in a new process. The target is 95% of the calls within
2 units, and none past 20.
"""

import gc
import json
import multiprocessing
import signal
import sys
import warnings
from argparse import ArgumentParser, FileType
from collections import Counter
from fnmatch import fnmatch
from statistics import median
from time import process_time

from sympy.core.cache import clear_cache

import ousym
from benchmarks.everyday.calls import Session, calls_for, display
from benchmarks.everyday.models import Model, models
from benchmarks.harness import in_program

_QUICK, _LONGEST = 2, 20
#: These outcomes are answers. "none" means that the thing asked for does not exist.
_ANSWERS = ("done", "none", "too large")
#: The seconds that the last call took before its display. It outlives a child that is stopped.
_before_display = multiprocessing.RawValue("d")


def unit_seconds():
    return median(in_program([sys.executable, "-c", "import sympy"])[1] for _ in range(7))


def in_child(seconds, task, *arguments):
    """The value of a task in a forked process, or None if it runs out of CPU time.

    The timer's signal ends the process, even inside FLINT, and no call warms a cache for the next.
    """

    def run():
        signal.setitimer(signal.ITIMER_PROF, seconds)
        sender.send(task(*arguments))

    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=run)
    child.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        return None
    finally:
        child.join()


def timed(model, call):
    """The outcome of a call and its display, their CPU time, and the message of any error."""
    start, outcome, message = process_time(), "done", ""
    try:
        result = calls_for(model)[call](Session(model))
        _before_display.value = process_time() - start
        display(result)
        if call.endswith("verify") and not result and Session(model).phi.order == 1:
            outcome, message = "failed", repr(result)
    except ousym.NoSolutionError as error:
        outcome, message = "none", str(error)
    except ousym.TooLargeError as error:
        outcome, message = "refused", str(error)
    except Exception as error:
        outcome, message = "failed", repr(error)
    return outcome, process_time() - start, message


def is_truly_large(model, call):
    """Whether the call needs a polynomial that has a tenth of the terms that SymPy is allowed."""
    if call not in ("phi.as_expr", "phi.real_part", "op.verify", "op.inner_product", "q.as_expr"):
        return False
    session = Session(model)
    function = session.q if call == "q.as_expr" else session.phi
    with ousym.limits(terms=10**12, total_digits=10**15):
        return len(function.polynomial()._element.numerator) >= ousym.limits.expression_terms // 10


def measured(model, call, unit, longest):
    stopped = "stopped", longest * unit, ""
    _before_display.value = longest * unit
    outcome, seconds, message = in_child(longest * unit, timed, model, call) or stopped
    # A refusal is a miss, unless the true size is seen to be within ten times the limit.
    if outcome == "refused" and in_child(longest * unit, is_truly_large, model, call):
        outcome = "too large"
    names = {"model": model.name, "symbolic": model.is_symbolic, "call": call}
    times = {"units": seconds / unit, "before display": _before_display.value / unit}
    return names | times | {"outcome": outcome, "message": message}


def warm_up():
    """Import what the calls import on first use, which a session pays for only once."""
    model = Model("warm", [[-1, 1], [-1, -2]], [[1, 0], [0, 1]], (1, 1), is_symbolic=False)
    for call in calls_for(model):
        timed(model, call)
    clear_cache()
    gc.freeze()


def is_hit(row):
    return row["outcome"] in _ANSWERS and row["units"] <= _QUICK


def report(rows, slowest):
    print("| models | calls | within 2 units | stopped | refused | failed | median |")
    print("|---|---|---|---|---|---|---|")
    for name, kinds in (("symbolic", [True]), ("numeric", [False]), ("all", [True, False])):
        if part := [row for row in rows if row["symbolic"] in kinds]:
            outcomes = Counter(row["outcome"] for row in part)
            print(
                f"| {name} | {len(part):,} | {sum(map(is_hit, part)) / len(part):.1%} "
                f"| {outcomes['stopped']} | {outcomes['refused']} | {outcomes['failed']} "
                f"| {median(row['units'] for row in part):.2f} |"
            )
    misses = [row for row in rows if not is_hit(row)]
    by_display = sum(row["before display"] <= _QUICK for row in misses)
    print(f"\nOf the {len(misses)} misses, {by_display} were within 2 units before their display.")
    for key in ("call", "model"):
        counts = Counter(row[key] for row in misses).most_common()
        print(f"\nMisses by {key}:", ", ".join(f"{name} {count}" for name, count in counts))
    print("\nThe slowest calls:")
    for row in sorted(rows, key=lambda row: -row["units"])[:slowest]:
        print("{units:6.1f}  {model}  {call}  {outcome}  {message:.80}".format(**row))


def _matches(name, patterns):
    return any(fnmatch(name, pattern) for pattern in patterns)


def main():
    parser = ArgumentParser(prog="python -m benchmarks.everyday", description=__doc__)
    parser.add_argument("--models", nargs="+", default=["*"], help="such as 'masses_*' or '*_0'")
    parser.add_argument("--calls", nargs="+", default=["*"], help="such as op.norm or 'phi.*'")
    parser.add_argument("--stop", type=float, default=_LONGEST, help="units that a call may take")
    parser.add_argument("--slowest", type=int, default=20, help="how many calls to list")
    parser.add_argument("--log", type=FileType("w"), help="a file for a line of JSON a call")
    options = parser.parse_args()
    chosen = [
        (model, call)
        for model in models()
        for call in calls_for(model)
        if _matches(model.name, options.models) and _matches(call, options.calls)
    ]
    if not chosen:
        parser.error("no model and call match those patterns")
    # Fitted floats have 17 digits on purpose.
    warnings.simplefilter("ignore", ousym.RoundedInputWarning)
    unit, rows = unit_seconds(), []
    print(f"A unit is {unit:.3f} s. Calls are stopped at {options.stop:g} units.\n", flush=True)
    warm_up()
    for model, call in chosen:
        rows.append(measured(model, call, unit, options.stop))
        if options.log:
            print(json.dumps(rows[-1]), file=options.log, flush=True)
    report(rows, options.slowest)


if __name__ == "__main__":
    main()
