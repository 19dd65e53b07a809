// Writes a few megabytes of an append, says so, and then waits to be killed, or for its parent to go.
import { once } from "node:events";
import { openStore } from "../../src/store/open.ts";

const [location, how] = process.argv.slice(2);
const store = await openStore(location, { create: true });
const { sequence } = await store.head();

async function* pages() {
  const body = JSON.stringify({ type: "TradeBooked", note: "x".repeat(100_000) });
  for (let place = 1; place <= 40; place++) yield [{ sequence: sequence + place, body, hash: "doomed" }];
  console.log("writing");
  await once(process.stdin.resume(), "end");
  process.exit(1);
}

const append = () => store.append(sequence, pages());
await (how === "exclusively" ? store.exclusively(append) : append());
