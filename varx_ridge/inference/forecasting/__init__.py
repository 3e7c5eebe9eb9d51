"""Forecast paths, their errors, and future shocks. May use covariance and sampling."""
