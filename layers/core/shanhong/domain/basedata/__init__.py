"""What counties and agencies know before the rain: people, thresholds, plans, maps and files."""
