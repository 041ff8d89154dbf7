"""DNNF circuits: the model, projection, smoothing and evaluation."""
