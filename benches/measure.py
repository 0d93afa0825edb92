#!/usr/bin/env python3
"""Time bellcert beside the baseline, and print a Markdown table. Run it through benches/run."""

import os
import re
import statistics
import subprocess
import sys
import time
from decimal import Decimal
from pathlib import Path

HERE = Path(__file__).parent
FILES = HERE.parent / "target" / "workloads"
BELLCERT = [str(HERE.parent / "target" / "release" / "bellcert"), "verify"]
WITH_BASELINE = ["table 18", "pieces 3 6"]
WORKLOADS = ["table 14", "table 16", "table 17", "tight 17", "table 18", "table 20"]
WORKLOADS += ["pieces 3 6", "pieces 4 8", "pieces 4 10"]
OTHER_CHANNELS = ["ising 18", "dicode 9", "ternary 11", "runlength 11", "feedback 18"]


def measure(command: list[str], exit_code: int, runs: int) -> tuple[float, float]:
    """The median time of the whole process in seconds, and its peak memory in MiB."""
    times, peak = [], 0.0
    for _ in range(runs):
        start = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        times.append(time.perf_counter() - start)
        peak = max(peak, usage.ru_maxrss / 1024)
        if os.waitstatus_to_exitcode(status) != exit_code:
            sys.exit(f"{' '.join(command)} did not exit with {exit_code}")
    return statistics.median(times), peak


def rewrite(source: Path, suffix: str, change: Decimal | None) -> Path:
    """A copy with rho changed; or with a last line that is an error, so that it is only read."""
    path = source.with_suffix(suffix)
    with source.open(encoding="utf-8") as lines, path.open("w", encoding="utf-8") as copy:
        for line in lines:
            rho = re.fullmatch(r"rho = (\S+)\n", line)
            copy.write(f"rho = {rho[1]} + {change}\n" if rho and change else line)
        copy.write("" if change else "@\n")
    return path


def workload(name: str) -> Path:
    path = FILES / f"{name.replace(' ', '_')}.bell"
    if not path.exists():
        script = HERE / ("channels.py" if name in OTHER_CHANNELS else "workloads.py")
        with path.with_suffix(".part").open("w", encoding="utf-8") as part:
            subprocess.run([sys.executable, script, *name.split()], stdout=part, check=True)
        path.with_suffix(".part").rename(path)
    return path


def row(name: str) -> list[str]:
    path = workload(name)
    seconds, memory = measure([*BELLCERT, str(path)], 0, 9)
    twin = rewrite(path, ".false", Decimal("-1e-6" if name.startswith("pieces") else "-3e-12"))
    refuted, _ = measure([*BELLCERT, str(twin)], 1, 9)
    read, _ = measure([*BELLCERT, str(rewrite(path, ".error", None))], 2, 9)
    cells = [f"`{name}`", f"{path.stat().st_size / 1e6:.2f} MB", f"{seconds:.3f} s", f"{memory:.0f} MiB"]
    cells += [f"{refuted:.3f} s", f"{read:.3f} s"]
    if name not in WITH_BASELINE:
        return [*cells, "", ""]
    slow, large = measure([sys.executable, str(HERE / "baseline.py"), str(path)], 0, 3)
    return [*cells, f"{slow:.1f} s, {large:.0f} MiB", f"{slow / seconds:.0f}"]


def main() -> None:
    FILES.mkdir(parents=True, exist_ok=True)
    print("| workload | size | proved in | memory | false twin | reading alone | baseline | times faster |")
    print("| --- " * 8 + "|")
    for name in sys.argv[1:] or WORKLOADS + OTHER_CHANNELS:
        print("|", " | ".join(row(name)), "|", flush=True)
    seconds, _ = measure([*BELLCERT, str(HERE.parent / "certificates" / "trapdoor.bell")], 0, 99)
    print(f"\ncertificates/trapdoor.bell: {1000 * seconds:.1f} ms")


if __name__ == "__main__":
    main()
