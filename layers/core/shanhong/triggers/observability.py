"""The logger and the metrics that the functions share. Their service and namespace come from the template."""

import warnings

from aws_lambda_powertools import Logger, Metrics

# Named as the package, so that what its modules log through `logging` comes out as the same JSON.
logger = Logger(service="shanhong")
metrics = Metrics()

# The stream triggers have nothing to measure on most runs, which is as it should be.
warnings.filterwarnings("ignore", "No application metrics to publish")
