"""The LASSO: glmnet with a pure L1 penalty."""

from goals.methods.engines import _glmnet

TITLE = "LASSO"
CITATION = "Tibshirani (1996)"
SETTINGS = _glmnet.settings(mixing=1.0)
score = _glmnet.score
predictor = _glmnet.predictor
