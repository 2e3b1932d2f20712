"""What every page stands on: templates, static files, cookies and navigation."""
