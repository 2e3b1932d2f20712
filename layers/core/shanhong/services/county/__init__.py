"""County reports: from bytes to stored records, and back out."""
