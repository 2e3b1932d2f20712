"""Messages 1-8 of the flash-flood standard (annex 1, section 2.3)."""
