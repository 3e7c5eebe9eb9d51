"""Tables and plots of labelled numbers. Nothing is computed here."""
