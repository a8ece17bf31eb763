"""Moving UEs: the decision pipeline, plans, and the procedures that carry them out."""
