"""The adaptive kernel, which is ours: curves, steps and products beside a smooth surface.

Each term has a finite basis, so the cost is linear in the rows. Scores average over which terms are
in the model, and their intervals include that uncertainty.
"""
