"""Writes tables with pyiceberg and deltalake, and says what each of them reads back.

Each line of input is a JSON list of a table's format, a step and its arguments. Iceberg's catalog and files are in
moto, which serves Glue and S3 on loopback from this process. Delta's files are in the working folder.
"""

import collections
import datetime
import json
import logging
import os
import random
import sys
import traceback
import zoneinfo

import boto3
import deltalake
import pyarrow as pa
from moto.server import ThreadedMotoServer
from pyiceberg.catalog.glue import GlueCatalog
from pyiceberg.transforms import DayTransform, HourTransform, IdentityTransform

START = datetime.datetime(2026, 3, 6, tzinfo=datetime.timezone.utc)
COUNTRIES = ["DE", "FR", "Côte d'Ivoire", "a/b=c%", None]
generator = random.Random(16)


def events(first_hour, hours, count, user_column):
    times = [START + datetime.timedelta(hours=first_hour + generator.random() * hours) for _ in range(count)]
    return pa.table(
        {
            "ts": pa.array(times, pa.timestamp("us", tz="UTC")),
            user_column: pa.array([2**60 + generator.randrange(900) for _ in times], pa.int64()),
            "country": pa.array([generator.choice(COUNTRIES) for _ in times], pa.string()),
            "utc_day": pa.array([time.date() for time in times], pa.date32()),
        }
    )


def counts(table, zone, user_column):
    users = collections.defaultdict(list)
    for row in table.to_pylist():
        day = row["ts"].astimezone(zoneinfo.ZoneInfo(zone)).date().isoformat()
        users[day, row["country"]].append(row[user_column])
    return [
        {"day": day, "country": country, "users": len(set(ids)), "events": len(ids)}
        for (day, country), ids in users.items()
    ]


class Iceberg:
    user_column = "user"

    def __init__(self, endpoint):
        boto3.client("s3", endpoint_url=endpoint).create_bucket(Bucket="lake")
        settings = {"glue.endpoint": endpoint, "s3.endpoint": endpoint, "s3.region": "us-east-1"}
        catalog = GlueCatalog("glue", warehouse="s3://lake", **settings)
        catalog.create_namespace("web")
        self.table = catalog.create_table("web.events", events(0, 1, 0, "user").schema, location="s3://lake/events")
        with self.table.update_spec() as spec:
            spec.add_field("ts", DayTransform(), "ts_day")

    def append(self, first_hour, hours, count):
        self.table.append(events(first_hour, hours, count, self.user_column))

    def delete(self, country):
        self.table.delete(f"country = '{country}'")

    def overwrite(self, utc_day, first_hour, count):
        self.table.overwrite(events(first_hour, 24, count, self.user_column), f"utc_day = '{utc_day}'")

    def rename(self):
        with self.table.update_schema() as schema:
            schema.rename_column("user", "visitor")
        self.user_column = "visitor"

    def repartition(self):
        with self.table.update_spec() as spec:
            spec.remove_field("ts_day")
            spec.add_field("ts", HourTransform(), "ts_hour")
            spec.add_field("country", IdentityTransform())

    def compact(self):
        with self.table.update_spec() as spec:
            spec.remove_field("ts_hour")
        self.table.overwrite(self.table.scan().to_arrow())

    def counts(self, zone):
        return counts(self.table.scan().to_arrow(), zone, self.user_column)


class Delta:
    user_column = "user"
    path = os.path.abspath("events")

    def write(self, rows, **options):
        deltalake.write_deltalake(self.path, rows, **options)

    def read(self):
        query = deltalake.QueryBuilder().register("events", deltalake.DeltaTable(self.path))
        return pa.table(query.execute("SELECT * FROM events").read_all())

    def append(self, first_hour, hours, count):
        partitions = None if os.path.exists(self.path) else ["utc_day"]
        self.write(events(first_hour, hours, count, self.user_column), mode="append", partition_by=partitions)

    def delete(self, country):
        deltalake.DeltaTable(self.path).delete(f"country = '{country}'")

    def overwrite(self, utc_day, first_hour, count):
        self.write(events(first_hour, 24, count, self.user_column), mode="overwrite", predicate=f"utc_day = '{utc_day}'")
        deltalake.DeltaTable(self.path).create_checkpoint()

    def rename(self):
        """The library renames a column only by writing the table again."""
        self.write(self.read().rename_columns({"user": "visitor"}), mode="overwrite", schema_mode="overwrite")
        self.user_column = "visitor"

    def repartition(self):
        self.write(self.read(), mode="overwrite", schema_mode="overwrite", partition_by=["country"])

    def compact(self):
        deltalake.DeltaTable(self.path).optimize.compact()
        table = deltalake.DeltaTable(self.path)
        table.create_checkpoint()
        table.vacuum(retention_hours=0, enforce_retention_duration=False, dry_run=False)

    def counts(self, zone):
        return counts(self.read(), zone, self.user_column)


logging.getLogger("werkzeug").setLevel(logging.ERROR)
server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
server.start()
endpoint = "http://127.0.0.1:%d" % server.get_host_and_port()[1]
os.environ.update(AWS_ENDPOINT_URL=endpoint, AWS_DEFAULT_REGION="us-east-1")
writers = {"iceberg": Iceberg(endpoint), "delta": Delta()}

for line in sys.stdin:
    try:
        name, step, *arguments = json.loads(line)
        answer = endpoint if step == "endpoint" else getattr(writers[name], step)(*arguments)
        print(json.dumps(answer), flush=True)
    except Exception:
        print("!" + json.dumps(traceback.format_exc()), flush=True)
server.stop()
