// Writes this folder's samples with two writers other than parquet-go. See README.md.
import { readFileSync, writeFileSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";
import * as arrow from "apache-arrow";
import * as rust from "parquet-wasm";

const duck = await (await DuckDBInstance.create()).connect();
await duck.run(`
  SET TimeZone = 'UTC';
  CREATE TABLE t AS SELECT
    CASE WHEN i % 7 <> 3 THEN (i * 37 % 101) / 8 - 5 END AS mass,
    ((i * 13 % 50) / 10)::FLOAT AS single,
    (i * 11 % 23 - 9)::SMALLINT AS small,
    (4000000000 + i * 17 % 29)::UINTEGER AS unsigned,
    CASE WHEN i % 9 <> 4 THEN ['Köln', 'Oslo', 'São Paulo'][i % 3 + 1] END AS city,
    ['low', 'high'][i * i % 5 % 2 + 1]::ENUM('low', 'high') AS grade,
    CASE WHEN i % 11 <> 5 THEN i % 4 = 1 END AS member,
    DATE '1969-12-01' + (i * 53 % 400)::INTEGER AS day,
    CASE WHEN i % 13 <> 6 THEN TIMESTAMP '1969-12-30 10:00:00.25' + INTERVAL (i * i * 977) SECOND END AS micros,
    (TIMESTAMP '2024-02-28 23:00:00' + INTERVAL (i * 19 % 31) HOUR)::TIMESTAMP_MS AS millis,
    (TIMESTAMP '2024-06-01 08:00:00' + INTERVAL (i * 7 % 43) MINUTE)::TIMESTAMP_NS AS nanos,
    TIME '06:30:00' + INTERVAL (i * 29 % 47 * 601) SECOND AS clock,
    ((i * 31 % 67) / 4 - 8)::DECIMAL(6, 2) AS price,
    ((i * 41 % 59) * 1234567.891 - 3e7)::DECIMAL(15, 3) AS budget,
    ((i * 43 % 61) * 0.37 - 11)::DECIMAL(30, 10) AS wide,
    (i * 37 % 101) / 4 + (i * 31 % 67) / 8 + i % 3 AS y
  FROM range(60) r(i);
  COPY t TO 'table.csv'`);
for (const codec of ["uncompressed", "snappy", "gzip", "zstd", "brotli", "lz4_raw"]) {
  await duck.run(`COPY t TO 'duckdb-${codec}.parquet' (COMPRESSION ${codec})`);
}
await duck.run(`
  COPY (SELECT * REPLACE (unsigned::UBIGINT AS unsigned) FROM t) TO 'duckdb-v2.parquet' (PARQUET_VERSION V2);
  COPY (SELECT [1, i] AS tags, i / 2 AS x, {'a': i, 'b': 'c'} AS record, MAP {'k': i} AS lookup, INTERVAL (i) DAY AS span,
      9007199254740993 + i AS code, ('00000000-0000-4000-8000-00000000000' || i)::UUID AS key,
      TIMESTAMPTZ '2024-01-01 01:00:00+02' + INTERVAL (i) HOUR AS zoned, NULL::DOUBLE AS nothing
    FROM range(2) r(i)) TO 'duckdb-nested.parquet'`);

function writeWithArrow(name, table, properties) {
  writeFileSync(name, rust.writeParquet(table, properties.build()));
}
const fromArrow = (table) => rust.Table.fromIPCStream(arrow.tableToIPC(table, "stream"));
const sample = () => rust.readParquet(new Uint8Array(readFileSync("duckdb-snappy.parquet")));
const { WriterPropertiesBuilder: Properties } = rust;
writeWithArrow("arrow-groups.parquet", sample(), new Properties().setMaxRowGroupSize(25).setCompression(rust.Compression.SNAPPY));
writeWithArrow("arrow-v2.parquet", sample(),
  new Properties().setWriterVersion(rust.WriterVersion.V2).setDictionaryEnabled(false).setCompression(rust.Compression.ZSTD));
writeWithArrow("arrow-pandas.parquet",
  fromArrow(new arrow.Table({
    half: arrow.vectorFromArray([1.5, -0.25], new arrow.Float16()),
    y: arrow.vectorFromArray([3, NaN], new arrow.Float64()),
    __index_level_0__: arrow.vectorFromArray([7n, 9n], new arrow.Int64()),
    name: arrow.vectorFromArray(["a", "b"], new arrow.Utf8()),
  })),
  new Properties().setKeyValueMetadata(new Map([["pandas", '{"index_columns": ["__index_level_0__", "name"]}']])));
