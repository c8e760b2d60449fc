"""Fails unless the mutants that survive are exactly those that checker/surviving_mutants.txt lists."""

import sys

from .mutants import ROOT, mutants_of
from .trial import Trial

LISTED = ROOT / "tests/checker/surviving_mutants.txt"

paths = [path for path in sorted(ROOT.glob("proofs_checks/**/*.py")) if path.stem in (sys.argv[1:] or [path.stem])]
trial = Trial([mutant for path in paths for mutant in mutants_of(path)])
trial.run()
if trial.survivors is None:
    sys.exit("The tests must pass first.")
found, modules = set(map(str, trial.survivors)), {path.stem for path in paths}
listed = {line for line in LISTED.read_text("utf-8").splitlines() if line.split(".")[0] in modules}
for heading, lines in (("survives", found - listed), ("no longer survives", listed - found)):
    for line in sorted(lines):
        print(f"{heading}: {line}")
print(f"{len(trial.mutants)} mutants, of which {len(trial.survivors)} survive: {len(found - listed)} not listed")
sys.exit(found != listed)
