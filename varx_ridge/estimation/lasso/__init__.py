"""The lasso, its structured kin, and its online form.

May import `estimate`, `tuning`, `penalties` and `weights`, but not `ridge`.
"""
