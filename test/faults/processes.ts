import { type ChildProcess, spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Ledger } from "../../src/index.ts";

const MAIN = join(import.meta.dirname, "../../dist/src/cli/main.js");

export interface Ending {
  status: number | null;
  signal: string | null;
  stdout: string;
  stderr: string;
}

/** The built command line, in a process of its own. `limit` is a shell command that runs before it. */
export function start(ledger: string, args: string[], limit = ":"): { child: ChildProcess; ended: Promise<Ending> } {
  const command = [process.execPath, MAIN, ...args, "--ledger", ledger, "--format", "json"];
  const child = spawn("sh", ["-c", `${limit}; exec "$@"`, "sh", ...command], { stdio: ["ignore", "pipe", "pipe"] });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  const ended = new Promise<Ending>((resolve, reject) => {
    child.on("error", reject).on("close", (status, signal) => resolve({ status, signal, ...output }));
  });
  return { child, ended };
}

export const run = (ledger: string, args: string[], limit?: string) => start(ledger, args, limit).ended;

export const AS_OF = "2024-06-28";

/** A file in which an account buys one lot so many times: its position then counts the rows that are in. */
export function purchases(folder: string, account: string, rows: number): string {
  const path = join(folder, `${account}.csv`);
  const opening = Date.parse("2024-06-03T14:00:00Z");
  const lines = Array.from(
    { length: rows },
    (_, n) => `${n},${new Date(opening + n * 1000).toISOString()},${account},BTCZ24,buy,1`,
  );
  writeFileSync(path, ["id,time,account,symbol,side,quantity", ...lines].join("\n"));
  return path;
}

export async function withLedger<T>(path: string, work: (ledger: Ledger) => Promise<T>, options = {}): Promise<T> {
  const ledger = await Ledger.open(path, options);
  return work(ledger).finally(() => ledger.close());
}

export const byAccount = ({ positions }) => Object.fromEntries(positions.map((row) => [row.account, row.quantity]));

/** Lots by account, as a program that starts now would find them. */
export const held = (path: string, options = {}) =>
  withLedger(path, async (ledger) => byAccount(await ledger.positions({ asOf: AS_OF })), options);

export const importInto = (path: string, ...files: string[]) => withLedger(path, (ledger) => ledger.import(files));
