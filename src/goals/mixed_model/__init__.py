"""The mixed-model engine, which the solvers and the tests share. It works on arrays alone.

The model is y = Fβ + g + ε, with fixed effects F, a random effect g of covariance τK, and noise of
variance τσ². Write A = K + σ²I, and P for A⁻¹ with the fixed effects projected out.
"""
