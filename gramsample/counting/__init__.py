"""The count table, the FPRAS and the paper's algorithm."""
