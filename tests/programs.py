"""Outside programs that some tests use. Without a usable one, those tests are skipped."""

import shutil
import subprocess

import pytest


def _has_latex_with(*packages):
    if not (shutil.which("pdflatex") and shutil.which("kpsewhich")):
        return False
    return subprocess.run(["kpsewhich", *(f"{name}.sty" for name in packages)], capture_output=True).returncode == 0


needs_latex = pytest.mark.skipif(
    not _has_latex_with("amsmath", "array", "fix-cm", "geometry", "tikz"), reason="needs pdflatex with TikZ"
)
