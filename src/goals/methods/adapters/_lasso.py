"""The LASSO: glmnet with a pure L1 penalty."""

from goals.methods.engines import _glmnet

TITLE = "LASSO"
CITATION = "Tibshirani (1996)"
SETTINGS = _glmnet.settings(mixing=1.0)
GIVES = ("selected", "attributions")
result = _glmnet.result
predictor = _glmnet.predictor
