"""python -m benchmarks.mutation [--every N] [--survivors-of FILE] [--out FILE] [PART OF A FILE NAME ...]"""

import argparse
import gc
import multiprocessing
import os
import sys
from collections import Counter
from dataclasses import asdict
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.mutation.mutants import Mutant, mutants
from benchmarks.mutation.runner import NOTICED, OTHER_BRACKET, SURVIVED, UNCHANGED, Outcome, Runner

_runner: Runner


def _judged(neighbours: list[Mutant]) -> list[Outcome]:
    return [_runner.judge(mutant) for mutant in neighbours]


def _chosen(options: argparse.Namespace) -> list[Mutant]:
    chosen = [mutant for mutant in mutants() if any(part in mutant.file for part in options.files or [""])]
    if options.survivors_of:
        lines = set(pd.read_csv(options.survivors_of).query("kind == @SURVIVED").wrong_line)
        chosen = [mutant for mutant in chosen if mutant.source().splitlines()[mutant.line - 1].strip() in lines]
    return chosen[:: options.every]


def main() -> None:
    global _runner
    parser = argparse.ArgumentParser(description="Does verify --profile quick notice a wrong line?")
    parser.add_argument("files", nargs="*", help="only the files whose name holds one of these")
    parser.add_argument("--every", type=int, default=1, help="only every Nth mutant")
    parser.add_argument("--survivors-of", type=Path, help="only the survivors in an earlier --out")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--out", type=Path, default=Path("wipass-runs/mutants.csv"))
    options = parser.parse_args()
    chosen = _chosen(options)
    options.out.parent.mkdir(parents=True, exist_ok=True)
    threadpool_limits(1)
    np.seterr(all="ignore")
    _runner = Runner()
    _runner.prepare()
    gc.freeze()
    groups = [list(group) for _, group in groupby(chosen, key=lambda mutant: (mutant.file, mutant.line // 30))]
    outcomes: list[Outcome] = []
    with multiprocessing.get_context("fork").Pool(options.jobs) as pool:
        for done in pool.imap_unordered(_judged, groups):
            outcomes += done
            pd.DataFrame(map(asdict, outcomes)).sort_values(["file", "line"]).to_csv(options.out, index=False)
            print(f"{len(outcomes):,} of {len(chosen):,} mutants", file=sys.stderr)
    kinds = Counter(outcome.kind for outcome in outcomes)
    for kind in (UNCHANGED, NOTICED, OTHER_BRACKET, SURVIVED):
        print(f"{kinds[kind]:>6,}  {kind}")
    changing = len(outcomes) - kinds[UNCHANGED]
    print(f"Score: {kinds[NOTICED]:,} of the {changing:,} that change an answer; see {options.out}")


if __name__ == "__main__":
    main()
