"""Baseline: the obvious build. FastAPI and Mangum, xmlschema validation, one PynamoDB save a record."""

import os
import uuid
from pathlib import Path

import boto3
import xmlschema
from aws_lambda_powertools import Logger
from fastapi import FastAPI, Request
from mangum import Mangum
from pynamodb.attributes import JSONAttribute, UnicodeAttribute
from pynamodb.models import Model

app, logger, s3 = FastAPI(), Logger(service="plain"), boto3.client("s3")
schema = xmlschema.XMLSchema(str(Path(__file__).parents[2] / "schemas/msg1.xsd"))


class Record(Model):
    class Meta:
        table_name = os.environ["SHANHONG_MESSAGES_TABLE"]

    pk = UnicodeAttribute(hash_key=True)
    sk = UnicodeAttribute(range_key=True)
    fields = JSONAttribute()


@app.post("/v1/reports")
async def post_report(request: Request):
    body, name = await request.body(), uuid.uuid4().hex
    report = schema.to_dict(body.decode(), decimal_type=str)
    s3.put_object(Bucket=os.environ["SHANHONG_ARCHIVE_BUCKET"], Key=name, Body=body)
    records = report["WarnRecords_R"]["WarnRecord"] + report["STs_R"]["ST"]
    for number, record in enumerate(records):
        Record(f"plain#{name}", str(number), fields=record).save()
    return {"id": name, "records": len(records)}


handler = Mangum(app, lifespan="off")
