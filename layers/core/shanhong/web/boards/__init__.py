"""What the monitor, the warning page and the queries show, gathered for their templates."""
