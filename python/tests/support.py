"""What several files of tests use."""

import subprocess
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COMMAND = Path(sys.executable).with_name("bellcert")

MARKOV = "use trapdoor\ngraph markov(1)\n"
TRAPDOOR = MARKOV + "test = [[2/3, 1/3], [1/3, 2/3]]\nrho = log2(3/2)\nh(z) = max(z[0,1], z[1,0])\n"
# It takes minutes, in no memory.
ENDLESS = TRAPDOOR + "claim sum(sum(i*j mod 7 for i in {1..100000}) for j in {1..100000}) > 0"


def command(*arguments, **options):
    return subprocess.run([COMMAND, *arguments], capture_output=True, text=True, timeout=120, **options)


def script(text):
    """The output of a program, for what could hang or end an interpreter."""
    start = f"import bellcert\nMARKOV, TRAPDOOR, ENDLESS = {(MARKOV, TRAPDOOR, ENDLESS)!r}\n"
    ran = subprocess.run(
        [sys.executable, "-c", start + textwrap.dedent(text)], capture_output=True, text=True, timeout=120
    )
    assert ran.returncode == 0, ran.stderr
    return ran.stdout
