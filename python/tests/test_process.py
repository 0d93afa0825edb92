"""The package beside the rest of a process: signals, threads, forks and the command."""

import importlib.metadata
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import COMMAND, ENDLESS, MARKOV, ROOT, TRAPDOOR, command, script

import bellcert


@pytest.mark.parametrize("call", ["verify_text(ENDLESS, timeout=1e9)", "solve('use trapdoor', seconds=1e9)"])
def test_other_threads_run_during_a_call_and_ctrl_c_ends_its_work(call):
    """Only a thread that runs during the call can send the signal."""
    assert "pass" in script(f"""
        import os, signal, threading, time

        def interrupt(start):
            while time.process_time() < start + 0.3:
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)

        threading.Thread(target=interrupt, args=[time.process_time()]).start()
        try:
            bellcert.{call}
        except KeyboardInterrupt:
            before = -1
            while time.process_time() - before > 0.01:
                before = time.process_time()
                time.sleep(0.2)
            print(bellcert.verify_text(TRAPDOOR).verdict)
    """)


def test_threads_get_their_own_answers():
    bounds = [0.5845 + step / 10_000 for step in range(12)] * 3
    with ThreadPoolExecutor(8) as pool:
        verdicts = pool.map(lambda it: bool(bellcert.verify_text(TRAPDOOR, claims=[f"capacity <= {it}"])), bounds)
    assert list(verdicts) == [bound > 0.58496 for bound in bounds]


def test_a_forked_child_solves_after_its_parent_has():
    assert "True" in script("""
        import multiprocessing

        def work(_):
            return bellcert.solve(MARKOV + "source markov(1)\\ndepth 3", seconds=100)

        own = work(0)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(own.lower and all(found.text == own.text for found in pool.map(work, range(2))))
    """)


def test_deep_nesting_needs_no_stack_of_the_caller():
    assert "pass" in script("""
        import threading

        def work():
            lets = "".join(f"let f{n + 1}(a) = {'-(' * 100}f{n}(a){')' * 100}\\n" for n in range(40))
            report = bellcert.verify_text(f"{TRAPDOOR}let f0(a) = a\\n{lets}claim f40(1) == 1")
            print(str(report) and report._repr_html_() and report.data["verdict"])

        threading.stack_size(1 << 17)
        threading.Thread(target=work).start()
    """)


def test_numpy_is_not_needed():
    assert "True False" in script("""
        import sys

        print(bool(bellcert.solve(MARKOV, tables={"test": [[0.5, 0.5]] * 2}, seconds=0)), "numpy" in sys.modules)
    """)
    assert not importlib.metadata.requires("bellcert")


def test_the_command_has_the_exit_codes_of_the_binary():
    assert command("--version").stdout == f"bellcert {bellcert.__version__}\n"
    assert command("verify", "-", input=TRAPDOOR).returncode == 0
    assert command("verify", "-", "--claim", "rho < 0", input=TRAPDOOR).returncode == 1
    assert command("verify", "-", "--timeout", "0.05", input=ENDLESS).returncode == 3
    wrong = subprocess.run([sys.executable, "-m", "bellcert", "verify"], capture_output=True, text=True)
    assert wrong.returncode == 2 and "Usage: bellcert verify" in wrong.stderr
    table = ROOT / "tests" / "tables" / "thirds.single.npy"
    assert command("solve", "-", "-o", "out.bell", "--table", f"test={table}", input=MARKOV).returncode == 0
    assert "rho = log2(3/2)" in Path("out.bell").read_text()


def test_ctrl_c_ends_the_command():
    os.mkfifo("pipe.bell")
    with subprocess.Popen([COMMAND, "verify", "pipe.bell"], stderr=subprocess.PIPE) as child, open("pipe.bell", "w"):
        child.send_signal(signal.SIGINT)
        assert (child.wait(60), child.stderr.read()) == (-signal.SIGINT, b"")


def test_the_wheel_has_its_types_and_its_notices_and_needs_no_gmp():
    files = {file.name: file for file in importlib.metadata.files("bellcert")}
    assert {"py.typed", "_core.pyi", "NOTICE.txt", "LGPL-3.0.txt", "GPL-3.0.txt", "LICENSE-MIT"} <= set(files)
    library = files["_core.abi3.so"].locate()
    assert ROOT / "python" not in Path(bellcert.__file__).parents
    lister = ["otool", "-L"] if sys.platform == "darwin" else ["ldd"]
    linked = subprocess.run([*lister, library], capture_output=True, text=True, check=True).stdout
    assert "lib" in linked and not any(name in linked for name in ["libgmp", "libmpfr", "libpython"])
