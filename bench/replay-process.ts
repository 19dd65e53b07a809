// Times what happens inside one process with its cache warm, and prints the times as JSON.
import { readFileSync } from "node:fs";
import { type FindingRow, Ledger, rowsSource } from "../src/index.ts";
import { connect, episodes, load } from "./duckdb.ts";
import { AS_OF_INSTANT, asEpisodes, mustAgree } from "./episodes.ts";
import { ACCOUNTS, AS_OF, accountName, RULE_CHANGE } from "./history.ts";
import { median } from "./processes.ts";

export interface WarmTimes {
  replay: number;
  fullReplay: number;
  duckdb: number;
  lateTrade: number;
  episodes: number;
}

/** V8 takes some rounds to finish compiling. Both sides get them. */
const WARM_UPS = 10;
const ROUNDS = 9;

/** One work at a time, so that none is charged for collecting another's garbage. */
async function timeAll(works: (() => Promise<unknown>)[]): Promise<number[]> {
  const medians: number[] = [];
  for (const work of works) {
    const times: number[] = [];
    for (let round = -WARM_UPS; round < ROUNDS; round++) {
      const started = performance.now();
      await work();
      if (round >= 0) times.push(performance.now() - started);
    }
    medians.push(median(times));
  }
  return medians;
}

/** Books a trade of the day before the last, durably, and asks for its holder's findings. */
async function timeLateTrades(ledger: Ledger): Promise<number> {
  const times: number[] = [];
  for (let n = 0; n < 2 * ACCOUNTS; n++) {
    const account = accountName(n % ACCOUNTS);
    const row = {
      id: `late ${n}`,
      time: "2024-12-19T15:00:00Z",
      account,
      symbol: "BTCZ24",
      quantity: n < ACCOUNTS ? 5 : -5,
    };
    const started = performance.now();
    const { appended } = await ledger.import([rowsSource("activity", [row])]);
    await ledger.findings({ holder: account, asOf: AS_OF, open: true });
    if (appended !== 1) throw new Error("A late trade was not booked.");
    // The first pass warms the compiler, and takes each holder through its whole history once.
    if (n >= ACCOUNTS) times.push(performance.now() - started);
  }
  return median(times);
}

const [path, csv, contracts] = process.argv.slice(2) as [string, string?, string?];
const ledger = await Ledger.open(path, { create: false });
const query = { asOf: AS_OF, set: RULE_CHANGE };
const replay = (): ReturnType<Ledger["replay"]> => ledger.replay(query);
const fullReplay = (): ReturnType<Ledger["findings"]> => ledger.findings({ ...query, check: "spot-limit" });

// The difference that a replay reports, applied to today's findings, must give those of a fold of every event.
const { added, removed, changed } = await replay();
const gone = new Set([...removed, ...changed.map(({ before }) => before)].map(({ id }) => id));
const kept = (await ledger.findings({ asOf: AS_OF })).findings.filter(({ id }) => !gone.has(id));
const replayed: FindingRow[] = [...kept, ...added, ...changed.map(({ after }) => after)];
mustAgree("Replay and a full fold", replayed, (await ledger.findings(query)).findings);

const works: (() => Promise<unknown>)[] = [replay, fullReplay];
if (csv && contracts) {
  const db = await connect();
  await load(db, csv, JSON.parse(readFileSync(contracts, "utf8")));
  mustAgree("Replay and DuckDB", asEpisodes(replayed), await episodes(db, AS_OF_INSTANT));
  works.push(() => episodes(db, AS_OF_INSTANT));
}
const [replayMs = 0, fullMs = 0, duckdb = 0] = await timeAll(works);
const lateTrade = csv ? await timeLateTrades(ledger) : 0;
await ledger.close();
const times: WarmTimes = {
  replay: replayMs,
  fullReplay: fullMs,
  duckdb,
  lateTrade,
  episodes: asEpisodes(replayed).length,
};
console.log(JSON.stringify(times));
