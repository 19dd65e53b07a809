// The whole-process baseline: DuckDB from the CSV to the episodes, as JSON on standard output.
import { readFileSync } from "node:fs";
import { connect, episodes, load } from "./duckdb.ts";

const [csv, contracts, asOf] = process.argv.slice(2) as [string, string, string];
const db = await connect();
await load(db, csv, JSON.parse(readFileSync(contracts, "utf8")));
console.log(JSON.stringify(await episodes(db, Number(asOf))));
