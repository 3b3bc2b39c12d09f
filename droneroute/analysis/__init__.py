"""The solve pipeline and the decision support built on it."""
