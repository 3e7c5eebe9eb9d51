"""Tables and plots of labelled numbers. Computes nothing, so imports no layer."""
