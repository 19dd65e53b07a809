import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { bulky, events, pages, readAll, write } from "./events.ts";

const EMPTY = { sequence: 0, hash: "" };
const headOf = (list) => ({ sequence: list.at(-1).sequence, hash: list.at(-1).hash });
const soon = (check) => vi.waitFor(check, { timeout: 20_000, interval: 5 });

/** What every store must do. `fresh` makes a new log, and returns how to open a store on it. */
export function conformance(fresh) {
  const two = async () => {
    const open = await fresh();
    return [await open(), await open(), open];
  };

  test("an empty log has no events, and an empty append adds none", async () => {
    const [store] = await two();
    expect(await store.append(0, pages([]))).toBe("appended");
    expect(await store.head()).toEqual(EMPTY);
    expect(await readAll(store)).toEqual([]);
  });

  test("events outlast the store that wrote them, and any range can be read", async () => {
    const [store, , open] = await two();
    const all = events(0, 7);
    expect(await store.append(0, pages(all.slice(0, 2), [], all.slice(2, 5)))).toBe("appended");
    expect(await store.append(5, pages(all.slice(5)))).toBe("appended");
    await store.close();

    const later = await open();
    expect(await later.head()).toEqual(headOf(all));
    for (const [after, through] of [
      [0, 7],
      [3, 4],
      [4, 6],
      [6, Infinity],
      [7, 9],
      [3, 3],
      [5, 2],
    ]) {
      expect(await readAll(later, after, through)).toEqual(all.slice(after, through));
    }
  });

  test("bodies come back character for character", async () => {
    const [store, other] = await two();
    const all = [
      '{ "type" : "Spaced", "b":1.50, "a":1e3, "2":0, "1":12345678901234567890, "a":"\\u0041" }',
      JSON.stringify({ type: "$Odd", account: `Zoë 日本 🐂 \u2028 \0 \ud800 \\ "'); DROP TABLE events; -- {a,b} $1` }),
      "NULL",
      "null",
      "007",
      "\ufeff{}",
    ].map((body, place) => ({ sequence: place + 1, body, hash: `00${place}` }));
    await store.append(0, pages(all));
    expect(await readAll(other)).toEqual(all);
  });

  test("a long log is read in pages", async () => {
    const [store] = await two();
    const all = events(0, 2150);
    await store.append(0, pages(all.slice(0, 2001), all.slice(2001)));
    const read = [];
    for await (const page of store.read(0, 2150)) read.push(page);
    expect(Math.max(...read.map((page) => page.length))).toBeLessThanOrEqual(2000);
    expect(read.flat()).toEqual(all);
  });

  test("an append after anything but the head conflicts", async () => {
    const [store, other] = await two();
    expect(await store.append(1, pages(events(1, 1)))).toBe("conflict");
    await store.append(0, pages(events(0, 3)));
    for (const after of [0, 2, 4]) expect(await other.append(after, pages(events(after, 2, "B")))).toBe("conflict");
    expect(await other.append(0, pages(events(0, 3)))).toBe("conflict");
    expect(await readAll(other)).toEqual(events(0, 3));
  });

  test.each([0, 2])("after %i events, an append is unseen until whole, and gone if its pages throw", async (count) => {
    const [store, other] = await two();
    const before = events(0, count);
    await store.append(0, pages(before));
    const isUnseen = async () => {
      for (const reader of [store, other]) {
        expect((await reader.head()).sequence).toBe(count);
        expect(await readAll(reader)).toEqual(before);
      }
    };
    const mistake = Object.assign(new Error("The file went away"), { code: "ENOENT" });
    await expect(
      store.append(
        count,
        pages(bulky(count), isUnseen, () => Promise.reject(mistake)),
      ),
    ).rejects.toBe(mistake);
    await isUnseen();

    const second = bulky(count, "B", 10);
    expect(await store.append(count, pages(second, isUnseen))).toBe("appended");
    expect(await readAll(other)).toEqual([...before, ...second]);
  });

  test("events out of sequence are a bug, and none are kept", async () => {
    const [store] = await two();
    await expect(store.append(0, pages(events(0, 2), events(3, 1)))).rejects.toThrow("where 3 belongs");
    expect(await store.head()).toEqual(EMPTY);
  });

  test("the event loop gets a turn between pages", async () => {
    const [store] = await two();
    let hasTurned = false;
    const arm = () =>
      void setImmediate(() => {
        hasTurned = true;
      });
    await store.append(
      0,
      pages(arm, events(0, 300), () => expect(hasTurned).toBe(true), events(300, 1)),
    );
    expect((await store.head()).sequence).toBe(301);
  });

  test.each([
    ["different events", "B"],
    ["the very same events", "A"],
  ])("of two writers racing with %s, one wins", async (_, rival) => {
    const [store, other] = await two();
    for (const after of [0, 2]) {
      const batches = [events(after, 2), events(after, 2, rival)];
      const outcomes = await Promise.all([
        store.append(after, pages(batches[0])),
        other.append(after, pages(batches[1])),
      ]);
      expect(outcomes.toSorted()).toEqual(["appended", "conflict"]);
      expect(await readAll(store, after)).toEqual(batches[outcomes.indexOf("appended")]);
    }
  });

  test("others wait for an exclusive write", async () => {
    const [store, other] = await two();
    await store.append(0, pages(events(0, 1)));
    let rival: Promise<unknown>;
    const outcome = await store.exclusively(async () => {
      rival = other.exclusively(() => other.append(1, pages(events(1, 1, "B"))));
      await sleep(40);
      return store.append(1, pages(events(1, 1)));
    });
    expect([outcome, await rival]).toEqual(["appended", "conflict"]);
  });

  test("an exclusive write that throws, or writes nothing, lets others in again", async () => {
    const [store, other] = await two();
    await store.append(0, pages(events(0, 1)));
    await expect(store.exclusively(() => Promise.reject(new Error("Refused")))).rejects.toThrow("Refused");
    expect(await other.append(1, pages(events(1, 1)))).toBe("appended");
    expect(await store.exclusively(async () => "nothing")).toBe("nothing");
    expect(await other.append(2, pages(events(2, 1)))).toBe("appended");
    expect(await readAll(store)).toEqual(events(0, 3));
  });

  test("two imports get through beside a stream of short writes, and nothing is lost", async () => {
    const [store, other, open] = await two();
    const written = await write(store, (after) => events(after, 1));
    const land = async (writer, make) => {
      const batch = await write(writer, make);
      return batch ? written.push(...batch) : land(writer, make);
    };
    const third = await open();
    let isImporting = true;
    const trading = (async () => {
      for (; isImporting; await sleep(1)) await land(store, (after) => events(after, 1, "trader"));
    })();
    await Promise.all([land(other, (after) => bulky(after, "B", 14)), land(third, (after) => bulky(after, "C", 14))]);
    isImporting = false;
    await trading;
    expect(await readAll(await open())).toEqual(written.sort((a, b) => a.sequence - b.sequence));
  });

  test("a watcher hears of every append, until it stops", async () => {
    const [store, other] = await two();
    let heard = 0;
    const stop = store.watch(async () => {
      const head = await store.head().catch(() => EMPTY);
      heard = Math.max(heard, head.sequence);
    });
    for (const [after, writer] of [other, store, other, other].entries()) {
      await writer.append(after, pages(events(after, 1)));
      await soon(() => expect(heard).toBe(after + 1));
    }
    stop();
    const [stopped, listening] = [vi.fn(), vi.fn()];
    store.watch(stopped)();
    store.watch(listening);
    await other.append(4, pages(events(4, 1)));
    await soon(() => expect(listening).toHaveBeenCalled());
    expect(stopped).not.toHaveBeenCalled();
  });
}
