"""Count and sample the words of context-free grammars and the models of DNNF circuits."""
