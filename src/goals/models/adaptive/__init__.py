"""The adaptive kernel, which is ours: the average of two models. One is a sparse sum of curves,
steps and products, and the other a rough Matérn surface.

Each term has a finite basis, so the cost is linear in the rows.
"""
