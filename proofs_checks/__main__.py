"""python -m proofs_checks FILE [--show-model]. Exit status: 0 verified, 1 rejected, 2 unreadable."""

import argparse
import io
import sys
from pathlib import Path

from . import Malformed, Rejected, parse, verify_either


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m proofs_checks", description="Check a certificate.")
    parser.add_argument("file")
    parser.add_argument("--show-model", action="store_true", help="print the model that the claim is about")
    options = parser.parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        verified = verify_either(parse(Path(options.file).read_bytes()))
    except Rejected as error:
        print(f"REJECTED {error}")
        return 1
    except (Malformed, OSError, MemoryError) as error:
        print(f"REFUSED {options.file}: {str(error) or 'out of memory'}", file=sys.stderr)
        if str(error).startswith("not JSON"):
            print("To get the certificate of a model: ocmdp solve MODEL --certificate c.json", file=sys.stderr)
        return 2
    if options.show_model:
        print(*verified.models(), sep="\n")
    print("VERIFIED", *verified.statements, sep="\n  ")
    return 0


if __name__ == "__main__":
    sys.exit(main())
