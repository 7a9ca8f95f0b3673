"""Any program, exchanging CSV files in batches. A batch that fails is split until one instance is to blame."""

import shlex
import subprocess
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from system_model.errors import InputError
from system_model.instances import Instances
from system_model.tables.instance_table import instance_frame
from system_model.tables.solution_table import read_solutions
from system_model.tables.table_files import table_bytes
from verification.check import processes
from verification.check.replies import CRASH, HANG, MALFORMED, MISSING, NOT_RUN, Reply, Trouble, matched

_BATCH = 512
# Each costs several starts of the program, so there are fewer than for a Python function.
_MOST_LOSSES = {HANG: 3, CRASH: 15, MALFORMED: 15, MISSING: 15}
_CANNOT_START = (126, 127)


class CommandSolver:
    def __init__(self, command: str, timeout: float) -> None:
        if "{instances}" not in command or "{solutions}" not in command:
            raise InputError("--command must contain both {instances} and {solutions}")
        self._command, self._timeout, self._started = command, timeout, False

    def _run(self, problem: Instances) -> list[Reply] | Trouble:
        # Row numbers as ids: no text of the user's reaches the program, and MATLAB can read the file as a matrix.
        ids = [str(number) for number in range(1, len(problem) + 1)]
        with tempfile.TemporaryDirectory(prefix="wipass-") as scratch, tempfile.TemporaryFile() as log:
            given = Path(scratch, "instances.csv")
            answers = Path(scratch, "solutions.csv")
            given.write_bytes(table_bytes(instance_frame(ids, problem)))
            command = self._command.replace("{instances}", shlex.quote(str(given)))
            command = command.replace("{solutions}", shlex.quote(str(answers)))
            process = subprocess.Popen(
                command, shell=True, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
            )
            try:
                status = process.wait(self._timeout)
            except subprocess.TimeoutExpired:
                return Trouble(HANG, f"no answer within {self._timeout:g} s")
            finally:
                processes.end(process)
            if status in _CANNOT_START and not self._started:
                raise InputError(f"--command cannot be started{processes.last_output(log)}")
            self._started = True
            if status != 0:
                return Trouble(CRASH, f"the program ended with status {status}{processes.last_output(log)}")
            if not answers.is_file():
                return Trouble(MISSING, f"the program wrote no solutions file{processes.last_output(log)}")
            try:
                table = read_solutions(answers)
                # A program may print its row numbers as 1.0 or 1e+00.
                return matched(ids, table.assign(id=pd.to_numeric(table.id, errors="coerce").map("{:.17g}".format)))
            except InputError as error:
                return Trouble(MALFORMED, str(error).replace(str(answers), answers.name))

    def ask(self, ids: Sequence[str], problem: Instances) -> list[Reply]:
        replies: list[Reply] = []
        losses: Counter[str] = Counter()
        size, ceiling = _BATCH, _BATCH
        while len(replies) < len(ids):
            if spent := [kind for kind, most in _MOST_LOSSES.items() if losses[kind] >= most]:
                rest = Trouble(NOT_RUN, f"stopped after {losses[spent[0]]} failures of kind {spent[0]}")
                return replies + [rest] * (len(ids) - len(replies))
            batch = problem.take(slice(len(replies), len(replies) + size))
            outcome = self._run(batch)
            if not isinstance(outcome, Trouble):
                replies += outcome
                size = min(2 * size, ceiling)
            elif len(batch) > 1:
                size = max(len(batch) // 4, 1)
                # A slow but sound program only needs smaller batches.
                ceiling = size if outcome.kind == HANG else ceiling
            else:
                replies.append(outcome)
                losses[outcome.kind] += 1
                ceiling = _BATCH
        return replies

    def close(self) -> None:
        """Nothing outlives a batch."""
