"""The suite's own power: solvers with planted faults, and correct ones that differ from ours."""
