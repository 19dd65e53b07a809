import { expect, test } from "vitest";
import { openStore } from "../../src/store/open.ts";
import { refusal } from "./events.ts";

test(":memory: is a new, empty log", async () => {
  const store = await openStore(":memory:", { create: false });
  expect([store.location, await store.head()]).toEqual([":memory:", { sequence: 0, hash: "" }]);
});

test.each([
  "",
  "mysql://ann:hunter2@127.0.0.1/ledger",
  "postgres:/ann:hunter2@127.0.0.1/ledger",
  "postgres//ann:hunter2@127.0.0.1/ledger",
  "jdbc:postgresql://ann:hunter2@127.0.0.1/ledger",
  '"postgres://ann:hunter2@127.0.0.1/ledger"',
  "postgres://ann:hunter2/x@127.0.0.1/ledger",
  "postgres://ann:hunter2#x@127.0.0.1/ledger",
  "postgres://ann:hunter2",
  "postgres://ann:hunter2@127.0.0.1/ledger?query_timeout=soon",
  "esdb://ann:hunter2?x@127.0.0.1",
  "esdb://ann:hunter2@127.0.0.1?tls=perhaps",
  "esdb://ann:hunter2@127.0.0.1/ledger",
  "esdb://ann:hunter2@127.0.0.1?stream=$all",
  "esdb://",
])("%j is wrong usage, and no password is shown", async (location) => {
  const error = await openStore(location, { create: true }).catch((refused) => refused);
  expect(error).toMatchObject(refusal("usage"));
  expect(error.message + error.remedy).not.toContain("hunter2");
});
