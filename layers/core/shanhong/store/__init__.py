"""DynamoDB, S3 and SNS: the only place that knows keys."""
