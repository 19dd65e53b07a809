import { writeFileSync } from "node:fs";
import { join } from "node:path";
import autocannon from "autocannon";
import { Ledger } from "../src/index.ts";
import { asRate, type Figure, milliseconds } from "./figures.ts";
import { ACCOUNTS, AS_OF, accountName } from "./history.ts";
import { beside, CLI, median, serving } from "./processes.ts";

const CONNECTIONS = 32;
const SECONDS = 3;
const ROUNDS = 3;
const WARM_UP_REQUESTS = 10 * ACCOUNTS;
const NOW = `${AS_OF}T22:05:00Z`;

let sent = 0;
let posted = 0;
const holder = (): string => accountName(sent++ % ACCOUNTS);

const REQUESTS = {
  exposure: () => ({ method: "GET", path: `/v1/exposure?holder=${holder()}` }),
  whatIf: () => {
    const order = { account: holder(), symbol: "BTCZ24", side: "buy", quantity: 10 };
    return { method: "POST", path: "/v1/what-if", body: JSON.stringify(order) };
  },
  trade: () => {
    const side = Math.floor(sent / ACCOUNTS) % 2 ? "sell" : "buy";
    const row = {
      id: `post ${sent}`,
      time: new Date(Date.parse(NOW) + posted++).toISOString(),
      account: holder(),
      symbol: "BTCZ24",
      side,
      quantity: 1,
    };
    return { method: "POST", path: "/v1/activity", body: JSON.stringify([row]) };
  },
} satisfies Record<string, () => autocannon.Request>;
type Kind = keyof typeof REQUESTS;

interface Load {
  rate: number;
  p99: number;
}

/** Bounded, and to loopback. Queries cycle through every account; each trade is a new one. */
async function load(
  url: string,
  headers: Record<string, string>,
  kind: Kind,
  bound: { duration: number } | { amount: number },
): Promise<Load> {
  const make: () => autocannon.Request = REQUESTS[kind];
  const requests: autocannon.Request[] =
    kind === "trade"
      ? [{ setupRequest: (request) => ({ ...request, ...make() }) }]
      : Array.from({ length: ACCOUNTS }, make);
  const times: number[] = [];
  const result = await new Promise<autocannon.Result>((resolve, reject) => {
    const options = { url, headers, requests, ...bound, connections: CONNECTIONS };
    autocannon(options, (error, done) => (error ? reject(error) : resolve(done))).on("response", (_, __, ___, ms) =>
      times.push(ms),
    );
  });
  if (result.non2xx + result.errors > 0)
    throw new Error(`${kind}: ${result.non2xx + result.errors} requests to ${url} failed.`);
  return { rate: result.requests.average, p99: times.sort((a, b) => a - b)[Math.floor(times.length * 0.99)] ?? 0 };
}

/** The answer of median size, for the bare route to give. */
async function typicalAnswer(url: string, headers: Record<string, string>, kind: Kind): Promise<unknown> {
  const answers: string[] = [];
  for (let n = 0; n < 101; n++) {
    const { path, ...request } = REQUESTS[kind]();
    answers.push(await (await fetch(url + path, { ...request, headers })).text());
  }
  const answer = JSON.parse(answers.sort((a, b) => a.length - b.length)[50] as string);
  if (!answer.exposures?.length) throw new Error(`${kind}: the answer has no exposures: ${JSON.stringify(answer)}`);
  return answer;
}

/** The real server, with a token on every request, against bare Fastify. */
export async function httpFigures(folder: string, path: string): Promise<Figure[]> {
  const ledger = await Ledger.open(path, { create: false });
  const { secret } = await ledger.createToken("bench", ["read", "write"]);
  await ledger.close();
  const headers = { authorization: `Bearer ${secret}`, "content-type": "application/json" };

  return serving(CLI, ["serve", "--ledger", path, "--port", "0"], NOW, async (ours) => {
    const answers = join(folder, "answers.json");
    const [exposure, whatIf] = [
      await typicalAnswer(ours, headers, "exposure"),
      await typicalAnswer(ours, headers, "whatIf"),
    ];
    writeFileSync(answers, JSON.stringify({ exposure, whatIf }));
    return serving(beside("bare-server.js"), [answers, join(folder, "bare.db")], NOW, async (bare) => {
      const compare = async (kind: Kind, work: string, least: number): Promise<Figure[]> => {
        const loads: [Load[], Load[]] = [[], []];
        // By count and not by time: the first write to an account reads its history, and every account must be past that.
        for (const url of [ours, bare]) await load(url, headers, kind, { amount: WARM_UP_REQUESTS });
        for (let round = 0; round < ROUNDS; round++) {
          for (const [at, url] of [ours, bare].entries())
            loads[at]?.push(await load(url, headers, kind, { duration: SECONDS }));
        }
        const [rates, p99s] = (["rate", "p99"] as const).map((field) =>
          loads.map((each) => median(each.map((one) => one[field]))),
        );
        const [p99, bareP99] = (p99s as number[]).map(milliseconds) as [string, string];
        return [
          asRate(work, ...(rates as [number, number]), least),
          { work: "  its p99", ours: p99, baseline: bareP99, ratio: "", target: "", met: null },
        ];
      };
      return [
        ...(await compare("exposure", "GET /v1/exposure?holder=", 0.5)),
        ...(await compare("whatIf", "POST /v1/what-if", 0.5)),
        ...(await compare("trade", "Concurrent single-trade POSTs", 1)),
      ];
    });
  });
}
