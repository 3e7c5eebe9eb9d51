"""What a fit returns. May import `storage.saving` and the modules that models share."""
