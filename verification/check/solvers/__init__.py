"""The ways in which a solver is reached: a Python function, a MATLAB function, or a program."""
