"""The natural distribution: a weighted grammar, tuned or learned from examples."""
