"""The grammar model, its normal form, proofs of unambiguity and the recogniser."""
