"""Warning exchange: alerts in, chained into warnings, and out again in each dialect."""
