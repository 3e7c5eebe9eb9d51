"""What a fit returns. May import `storage.saving`, `definition` and `options`."""
