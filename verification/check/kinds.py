"""The kinds of failure of an answer that was given. Those of a missing answer are in `replies`."""

VIOLATED = "violated constraint"
TOTAL = "misreported total"
FEASIBILITY = "wrong feasibility verdict"
POSITION = "suboptimal position"
ALLOCATION = "suboptimal allocation"
ORDER = "wrong order"
CHOICE = "wrong choice"
# These meet the constraints, and only cost too much.
COSTLY = (POSITION, ORDER, CHOICE, ALLOCATION)
UNSURE = "no reference"
IN_BRACKET = "within the bracket"
