"""Baseline: the least that any ingest must do. One S3 write and one DynamoDB write, unchecked."""

import base64
import os
import uuid

import boto3

s3, dynamodb = boto3.client("s3"), boto3.client("dynamodb")


def handler(event, context):
    name = uuid.uuid4().hex
    s3.put_object(
        Bucket=os.environ["SHANHONG_ARCHIVE_BUCKET"], Key=name, Body=base64.b64decode(event["body"])
    )
    item = {"pk": {"S": f"floor#{name}"}, "sk": {"S": "-"}}
    dynamodb.put_item(TableName=os.environ["SHANHONG_MESSAGES_TABLE"], Item=item)
    return {"statusCode": 200, "body": name}
