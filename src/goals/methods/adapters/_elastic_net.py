"""The Elastic Net: glmnet with equal L1 and L2 penalties."""

from goals.methods.engines import _glmnet

TITLE = "Elastic Net"
CITATION = "Zou and Hastie (2005)"
SETTINGS = _glmnet.settings(mixing=0.5)
GIVES = ("selected", "attributions")
result = _glmnet.result
predictor = _glmnet.predictor
