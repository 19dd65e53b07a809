// The import baseline: parse the CSV and insert its rows in SQLite under a unique key, in one durable transaction.
import { createReadStream } from "node:fs";
import Database from "better-sqlite3";
import { inferSchema, initParser, type Parser } from "udsv";

const [csv, path] = process.argv.slice(2) as [string, string];
const db = new Database(path);
db.pragma("journal_mode = WAL");
db.pragma("synchronous = FULL");
db.pragma("cache_size = -262144");
db.exec(`CREATE TABLE trades (id TEXT, time TEXT, account TEXT, symbol TEXT, side TEXT, quantity INTEGER, price REAL,
  UNIQUE (account, id))`);
const insert = db.prepare("INSERT INTO trades VALUES (?, ?, ?, ?, ?, ?, ?)");
let appended = 0;
let parser: Parser | undefined;
db.exec("BEGIN");
for await (const chunk of createReadStream(csv, { encoding: "utf8", highWaterMark: 1 << 18 })) {
  parser ??= initParser(inferSchema(chunk));
  parser.chunk<string[]>(chunk, parser.stringArrs, (row) => {
    appended += insert.run(row).changes;
  });
}
parser?.end();
db.exec("COMMIT");
db.close();
console.log(JSON.stringify({ appended }));
