"""Getting warnings and reports to others: subscribers, chat groups, neighbours and upper hubs."""
