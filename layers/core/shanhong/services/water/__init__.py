"""Rain, rivers and reservoirs, and the watch over their thresholds."""
