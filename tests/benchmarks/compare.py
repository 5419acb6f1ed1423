"""Times each case beside its baseline, alternating, and prints the ratio: python tests/benchmarks/compare.py"""

import statistics
import subprocess
import sys
import time
from pathlib import Path

FACTORBOOK = str(Path(sys.executable).with_name("factorbook"))
IMPORTS = [sys.executable, "-c", "import pluggy, attrs, cattrs, tomli, click"]
QUESTIONS = {
    "resolve cement": "cement NOx --country DE --year 2017",
    "resolve pm-speciation": "pm-speciation PM2.5 --country NL --with nace=23.51 --with emission_type=process",
}


def seconds(command):
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


for name, question in QUESTIONS.items():
    pairs = [(seconds([FACTORBOOK, "resolve", *question.split()]), seconds(IMPORTS)) for _ in range(21)]
    ours, theirs = (statistics.median(side) for side in zip(*pairs, strict=True))
    print(f"{name}: {ours:.3f} s beside {theirs:.3f} s, {ours / theirs:.2f}×")
