"""The ridge estimator, and its lighter fit for inference.

May import `estimate`, `tuning`, `penalties` and `weights`, but not `lasso`.
"""
