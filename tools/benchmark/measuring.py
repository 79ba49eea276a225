"""Runs a command as a user would, and says what it cost."""

import subprocess
import sys
from typing import NamedTuple

JOBS = 2
# Each command runs under a parent of its own, whose children's peak is then that command's.
_MEASURED = """
import subprocess, sys, time
start = time.perf_counter()
done = subprocess.run(sys.argv[2:], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
assert done.returncode == int(sys.argv[1]), done.stderr.decode()
print(time.perf_counter() - start)
if sys.platform == "win32":
    print("nan")
else:
    import resource
    unit = 2**20 if sys.platform == "darwin" else 2**10
    print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / unit)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float = float("nan")
    """The peak of the largest process."""


def measure(*arguments: object, exit_code: int = 0) -> Cost:
    command = [str(exit_code), sys.executable, "-m", "workbook_builder", *map(str, arguments)]
    return Cost(
        *map(float, subprocess.check_output([sys.executable, "-c", _MEASURED, *command]).split())
    )


def report(what: str, cost: Cost, **others: Cost) -> None:
    ratios = [f"{cost.seconds / other.seconds:.3f} x {name}" for name, other in others.items()]
    memory = f"{cost.megabytes:.0f} MB" if cost.megabytes > 0 else ""
    print(f"{what:<50}{cost.seconds:7.1f} s{memory:>9}   {', '.join(ratios)}", flush=True)
