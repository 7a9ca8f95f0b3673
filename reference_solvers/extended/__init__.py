"""The references for rows beyond the paper's model. An order lists the users' indices, the first decoded first."""
