import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { openStore } from "../../src/store/open.ts";

export function events(after: number, count: number, writer = "A", padding = 0) {
  return Array.from({ length: count }, (_, place) => {
    const sequence = after + place + 1;
    const body = JSON.stringify({ type: "TradeBooked", sequence, writer, note: "x".repeat(padding) });
    return { sequence, body, hash: createHash("sha256").update(body).digest("hex") };
  });
}

/** Enough that no store can keep it in one EventStoreDB append, or in SQLite's page cache. */
export const bulky = (after: number, writer = "A", count = 30) => events(after, count, writer, 80_000);

/** Gives each list as a page, and runs each function in its place. */
export async function* pages(...steps) {
  for (const step of steps) {
    if (typeof step === "function") await step();
    else yield step;
  }
}

export async function readAll(store, after = 0, through = Number.MAX_SAFE_INTEGER) {
  const all = [];
  for await (const page of store.read(after, through)) all.push(...page);
  return all;
}

export async function opened(location: string, create = true) {
  const store = await openStore(location, { create });
  onTestFinished(() => store.close());
  return store;
}

export const refusal = (code: string, message = /./) => ({
  name: "Refusal",
  code,
  message: expect.stringMatching(message),
  remedy: expect.stringMatching(/./),
});

/** Appends as the ledger does: once freely, and once more with others kept out. */
export async function write(store, make) {
  const attempt = async () => {
    const { sequence } = await store.head();
    const batch = make(sequence);
    return (await store.append(sequence, pages(batch))) === "appended" ? batch : undefined;
  };
  return (await attempt()) ?? (await store.exclusively(attempt));
}

/** Starts another process on an append, and kills it once it has written some of it. */
export async function killMidAppend(location: string, how: "freely" | "exclusively" = "freely") {
  const script = fileURLToPath(new URL("./stuck-writer.ts", import.meta.url));
  const child = spawn(process.execPath, ["--import", "tsx", script, location, how], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  await Promise.race([once(child.stdout, "data"), exited.then(() => Promise.reject(new Error("The writer failed.")))]);
  child.kill("SIGKILL");
  await exited;
}
