"""What needs no key. Every feed and public page reads warnings through this package."""
