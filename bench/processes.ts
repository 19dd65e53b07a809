import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";

export const CLI = join(import.meta.dirname, "../src/cli/main.js");
const PEAK = join(import.meta.dirname, "peak-memory.js");

export function beside(script: string): string {
  return join(import.meta.dirname, script);
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] as number;
}

export interface Run {
  ms: number;
  /** The most memory that the process had resident, in bytes. */
  peak: number;
  output: string;
}

/** Runs a whole process, from its start to its exit. */
export async function run(script: string, ...args: string[]): Promise<Run> {
  const started = performance.now();
  const child = spawn(process.execPath, ["--import", PEAK, script, ...args], {
    stdio: ["ignore", "pipe", "pipe", "pipe"],
  });
  const streams = child.stdio.slice(1).map((stream) => {
    const chunks: Buffer[] = [];
    stream?.on("data", (chunk: Buffer) => chunks.push(chunk));
    return chunks;
  });
  const [status] = await once(child, "close");
  const ms = performance.now() - started;
  const [output = "", errors, peak] = streams.map((chunks) => Buffer.concat(chunks).toString());
  if (status !== 0) throw new Error(`${script} ${args.join(" ")} ended with ${status}:\n${errors}`);
  return { ms, peak: Number(peak), output };
}

/** Takes turns between the contenders, so that a slow spell of the machine falls on all; gives each one's median run. */
export async function race<Contenders extends (() => Promise<Run>)[]>(
  rounds: number,
  ...contenders: Contenders
): Promise<{ [At in keyof Contenders]: Run }> {
  const runs = contenders.map((): Run[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [at, contender] of contenders.entries()) runs[at]?.push(await contender());
  }
  return runs.map((each) => each.sort((a, b) => a.ms - b.ms)[rounds >> 1]) as { [At in keyof Contenders]: Run };
}

/** Starts a server that prints its loopback URL on standard error, and stops it when `use` is done. */
export async function serving<T>(
  script: string,
  args: string[],
  now: string,
  use: (url: string) => Promise<T>,
): Promise<T> {
  const child = spawn(process.execPath, ["--import", beside("clock.js"), script, ...args], {
    stdio: ["ignore", "ignore", "pipe"],
    env: { ...process.env, BENCH_NOW: now },
  });
  const closed = once(child, "close");
  try {
    return await use(await urlOf(child));
  } finally {
    child.kill("SIGTERM");
    await closed;
  }
}

function urlOf(child: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    let said = "";
    child.stderr?.on("data", (chunk: Buffer) => {
      said = (said + chunk).slice(-4000);
      const [url] = /http:\/\/(127\.0\.0\.1|localhost):\d+/.exec(said) ?? [];
      if (url) resolve(url);
    });
    child.on("close", () => reject(new Error(`The server stopped before it listened:\n${said}`)));
  });
}
