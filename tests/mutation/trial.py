"""A plugin of pytest that tries the tests on each mutant, in place of running them."""

import gc
import os
import resource
import signal
import sys
import time
from collections import defaultdict
from itertools import groupby
from multiprocessing import get_context

import pytest
from _pytest.runner import runtestprotocol

from .mutants import ROOT

CHECKER = str(ROOT / "proofs_checks")
MOST_MEMORY = 3 << 30
_trial = None  # forked workers find it here


class Trial:
    def __init__(self, mutants):
        self.mutants, self.survivors, self.in_mutant = mutants, None, False
        self.seconds, self.reaching = {}, defaultdict(set)  # by test; the tests, by file and line

    def run(self):
        """The tests of tampering are left out. They mostly run the solver, and each survivor would wait for them."""
        tests = ROOT / "tests/checker"
        pytest.main([str(tests), f"--ignore={tests}/test_tampering.py", "-qm", "not repository"], plugins=[self])

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call):
        if self.in_mutant and call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
            os._exit(1)  # a report would take longer than the test

    def pytest_runtestloop(self, session):
        global _trial
        _trial = self
        for test in session.items:
            self._measure(test)
        gc.freeze()  # or else each forked process would copy all objects as it visits them
        by_function = [list(own) for _, own in groupby(self.mutants, lambda mutant: (mutant.path, mutant.function))]
        with get_context("fork").Pool() as pool:
            self.survivors = [each for found in pool.imap_unordered(_survivors, by_function) for each in found]
        return True

    def _measure(self, test):
        began = time.perf_counter()
        if any(report.failed for report in runtestprotocol(test, log=False)):
            pytest.exit(f"{test.nodeid} fails without any mutation")
        self.seconds[test] = time.perf_counter() - began

        def trace(frame, *_):
            if frame.f_code.co_filename.startswith(CHECKER):
                self.reaching[frame.f_code.co_filename, frame.f_lineno].add(test)
                return trace
            return None

        sys.settrace(trace)
        runtestprotocol(test, log=False)
        sys.settrace(None)

    def tests_for(self, mutant):
        """The quickest come first. Some lines, such as those of a signature, are never run."""
        for lines in (mutant.lines, mutant.function_lines):
            if tests := set().union(*(self.reaching[str(mutant.path), line] for line in lines)):
                return sorted(tests, key=self.seconds.__getitem__)
        return []

    def killer(self, mutant, tests):
        """The first test that fails or hangs. A checker that hangs accepts nothing."""
        reading, writing = os.pipe()
        if not (child := os.fork()):
            self.in_mutant = True
            resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
            signal.signal(signal.SIGPROF, signal.SIG_DFL)
            try:
                mutant.install()
            except Exception:
                os._exit(2)
            for test in tests:
                os.write(writing, b".")
                signal.setitimer(signal.ITIMER_PROF, 0.5 + 4 * self.seconds[test])
                runtestprotocol(test, log=False)
            os._exit(0)
        os.close(writing)
        with os.fdopen(reading, "rb") as progress:
            begun = len(progress.read())
        if os.waitpid(child, 0)[1] == 0:
            return None
        if not begun:
            raise RuntimeError(f"cannot install {mutant}")
        return tests[begun - 1]


def _survivors(mutants):
    """Mutants of one function tend to fail the same tests, so those are tried first."""
    survivors, killers = [], []
    for mutant in mutants:
        tests = _trial.tests_for(mutant)
        known = [test for test in killers if test in tests]
        if killer := _trial.killer(mutant, known + [test for test in tests if test not in known]):
            killers = [killer, *(test for test in killers if test is not killer)]
        else:
            survivors.append(mutant)
    return survivors
