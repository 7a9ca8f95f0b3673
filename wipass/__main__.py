import sys
from pathlib import Path

from wipass.cli import main
from wipass.name_clash import ROOT

if __name__ == "__main__":
    # `python -m` looks in the working folder first, where a user's file may have the name of one of our packages.
    if not sys.flags.safe_path and Path(sys.path[0]).resolve() != ROOT:
        del sys.path[0]
    main()
