import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Database from "better-sqlite3";
import { describe, expect, onTestFinished, test } from "vitest";
import { refusalFor } from "../../src/store/sqlite-file.ts";
import { conformance } from "./conformance.ts";
import { bulky, events, killMidAppend, opened, pages, readAll, refusal } from "./events.ts";

function freshPath() {
  const folder = fs.mkdtempSync(join(tmpdir(), "ledger-sqlite-"));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  return join(folder, "my ledger?#%.db");
}

async function ledgerOf(count: number) {
  const path = freshPath();
  const store = await opened(path);
  await store.append(0, pages(events(0, count)));
  await store.close();
  return path;
}

const filesBeside = (path) => fs.readdirSync(dirname(path));
const run = (path, sql) => new Database(path).exec(sql).close();

/** Runs a script in another process, which has `openStore`, `path`, `page(after, count)` and `attempt(promise)`. */
function elsewhere(path, script, limits = "") {
  const code = `
    import { openStore } from ${JSON.stringify(new URL("../../src/store/open.ts", import.meta.url))};
    const path = ${JSON.stringify(path)};
    const attempt = (promise) => promise.then(console.log, (error) => console.log(error.code));
    async function* page(after, count) {
      yield Array.from({ length: count }, (_, i) => ({ sequence: after + i + 1, body: "x".repeat(9000), hash: "h" }));
    }
    ${script}`;
  const node = [process.execPath, "--import", "tsx", "--input-type=module", "-e", code];
  return execFileSync("sh", ["-c", `${limits} exec "$@"`, "sh", ...node], { encoding: "utf8" })
    .trim()
    .split("\n");
}

describe("SQLite", () => {
  conformance(() => {
    const path = freshPath();
    return () => opened(path);
  });

  test("an auditor can read the file with plain SQL", async () => {
    const db = new Database(await ledgerOf(3));
    expect(db.prepare("SELECT * FROM events").all()).toEqual(events(0, 3));
    expect(db.pragma("journal_mode", { simple: true })).toBe("wal");
    db.close();
  });

  test("only an append that succeeds makes a file", async () => {
    const path = freshPath();
    await expect(opened(path, false)).rejects.toMatchObject(refusal("not-found"));
    await expect(opened(join(path, "ledger.db"))).rejects.toMatchObject(refusal("not-found", /no folder/));
    const store = await opened(path);
    await store.exclusively(() => store.append(0, pages()));
    await expect(
      store.append(
        0,
        pages(bulky(0), () => Promise.reject(new Error("No"))),
      ),
    ).rejects.toThrow("No");
    expect(filesBeside(path)).toEqual([]);
  });

  test("an empty file is no ledger, and can become one", async () => {
    const path = freshPath();
    fs.writeFileSync(path, "");
    const store = await opened(path);
    await expect(
      store.append(
        0,
        pages(events(0, 1), () => Promise.reject(new Error("No"))),
      ),
    ).rejects.toThrow("No");
    await expect(opened(path, false)).rejects.toMatchObject(refusal("not-found"));
    await store.append(0, pages(events(0, 2)));
    expect(await readAll(await opened(path, false))).toEqual(events(0, 2));
  });

  test.each([
    ["a newer format", "newer-format", (path) => run(path, "PRAGMA user_version = 2")],
    ["another program's database", "damaged", (path) => run(path, "PRAGMA application_id = 0")],
    ["a ledger with no table", "damaged", (path) => run(path, "DROP TABLE events")],
    ["a CSV file", "damaged", (path) => fs.writeFileSync(path, "id,time,account\n".repeat(50))],
    ["a file cut short", "damaged", (path) => fs.truncateSync(path, 40_000)],
  ])("%s is refused, and left as it was", async (_, code, spoil) => {
    const path = await ledgerOf(1000);
    spoil(path);
    const before = fs.readFileSync(path);
    await expect(opened(path)).rejects.toMatchObject(refusal(code));
    expect(fs.readFileSync(path).equals(before)).toBe(true);
  });

  test("a folder is refused", async () => {
    await expect(opened(dirname(freshPath()))).rejects.toMatchObject(refusal("usage", /not a file/));
  });

  test("a damaged page is reported when it is read", async () => {
    const path = await ledgerOf(1000);
    fs.writeFileSync(path, fs.readFileSync(path).fill(0xff, 3 * 16384, 4 * 16384));
    await expect(readAll(await opened(path))).rejects.toMatchObject(refusal("damaged"));
  });

  test("removed rows show as a gap", async () => {
    const path = await ledgerOf(4500);
    run(path, "DELETE FROM events WHERE sequence BETWEEN 2 AND 4498");
    expect((await readAll(await opened(path))).map((event) => event.sequence)).toEqual([1, 4499, 4500]);
  });

  test("a kill during the first import leaves no ledger, and the next import clears up", async () => {
    const path = freshPath();
    await killMidAppend(path);
    expect(filesBeside(path)).toEqual([expect.stringContaining("-draft-")]);
    await expect(opened(path, false)).rejects.toMatchObject(refusal("not-found"));
    await (await opened(path)).append(0, pages(events(0, 2)));
    expect(filesBeside(path)).toEqual(["my ledger?#%.db"]);
  });

  test("a kill during a later import leaves the ledger as it was", async () => {
    const path = await ledgerOf(2);
    await killMidAppend(path);
    const store = await opened(path);
    expect(await store.append(2, pages(events(2, 1)))).toBe("appended");
    expect(await readAll(store)).toEqual(events(0, 3));
  });

  test("the WAL of a deleted ledger is not played into a new one", async () => {
    const [old, path] = [await ledgerOf(2), freshPath()];
    await (await opened(old)).append(2, pages(events(2, 500)));
    fs.copyFileSync(`${old}-wal`, `${path}-wal`);
    await (await opened(path)).append(0, pages(events(0, 3, "B")));
    expect(await readAll(await opened(path))).toEqual(events(0, 3, "B"));
  });

  test("a ledger deleted while open takes no more writes", async () => {
    const path = await ledgerOf(1);
    const store = await opened(path);
    fs.rmSync(path);
    await expect(store.append(1, pages(events(1, 1)))).rejects.toMatchObject(refusal("unavailable", /deleted/));
  });

  test("reads and timers go on while an append waits for the lock", async () => {
    const path = await ledgerOf(1);
    const store = await opened(path);
    const holder = new Database(path).exec("BEGIN IMMEDIATE");
    const waiting = store.append(1, pages(events(1, 1)));
    expect(await Promise.race([waiting, sleep(50, "waiting")])).toBe("waiting");
    expect(await readAll(store)).toEqual(events(0, 1));
    holder.close();
    expect(await waiting).toBe("appended");
  });

  test("a large append is in the main file by the time that it resolves", async () => {
    const [path, copy] = [await ledgerOf(1), freshPath()];
    const many = Array.from({ length: 50_001 }, (_, place) => ({ sequence: place + 2, body: "{}", hash: "h" }));
    await (await opened(path)).append(1, pages(many));
    fs.copyFileSync(path, copy);
    expect((await (await opened(copy)).head()).sequence).toBe(50_002);
  });

  test("an append that does not fit is refused whole, and a smaller one then works", () => {
    const script = `
      process.on("SIGXFSZ", () => {});
      const store = await openStore(path, { create: true });
      for (const [after, count] of [[0, 900], [0, 1], [1, 900], [1, 1]]) await attempt(store.append(after, page(after, count)));
      console.log(String((await store.head()).sequence));`;
    expect(elsewhere(freshPath(), script, "ulimit -f 4000;")).toEqual([
      "unavailable",
      "appended",
      "unavailable",
      "appended",
      "2",
    ]);
  });

  test("a full database says to free some space", async () => {
    const db = new Database(await ledgerOf(1));
    db.pragma("max_page_count = 2");
    const full = await (async () => db.exec("INSERT INTO events VALUES (2, zeroblob(99999), '')"))().catch((e) => e);
    db.close();
    expect(refusalFor(full, "ledger.db")).toMatchObject(refusal("unavailable", /disk is full/));
  });

  test.each([0o555, 0o777])("a read-only file in a folder of mode %i can be read, and is left alone", async (mode) => {
    const path = await ledgerOf(3);
    fs.chmodSync(path, 0o444);
    fs.chmodSync(dirname(path), mode);
    // Root may write anything, so it loads the driver and then becomes nobody.
    const script = `
      await (await openStore(${JSON.stringify(await ledgerOf(1))}, { create: false })).close();
      if (process.getuid() === 0) process.setuid(65534);
      const store = await openStore(path, { create: true });
      for await (const events of store.read(0, 9)) console.log(String(events.length));
      await attempt(store.append(3, page(3, 1)));`;
    const said = elsewhere(path, script);
    fs.chmodSync(dirname(path), 0o700);
    expect(said).toEqual(["3", "unavailable"]);
    expect(filesBeside(path)).toHaveLength(1);
  });
});
