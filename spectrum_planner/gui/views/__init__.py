"""One module per view of the document."""
