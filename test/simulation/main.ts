import { randomInt } from "node:crypto";
import { parseArgs } from "node:util";
import { type Counts, simulate } from "./simulation.ts";

const USAGE = "Usage: npm run simulate -- [--seed WHOLE_NUMBER] [--minutes NUMBER]";

function settings(): { seed: number; minutes: number } {
  try {
    const { values } = parseArgs({ options: { seed: { type: "string" }, minutes: { type: "string" } } });
    const [seed, minutes] = [Number(values.seed ?? randomInt(2 ** 30)), Number(values.minutes ?? 5)];
    if (Number.isSafeInteger(seed) && minutes >= 0 && Number.isFinite(minutes)) return { seed, minutes };
  } catch {
    // An unknown flag gets the same answer as a wrong value.
  }
  console.error(USAGE);
  process.exit(2);
}

const { seed, minutes } = settings();
console.log(`Seed ${seed}, for ${minutes} minutes`);
const counts: Counts = {};
const stopAt = Date.now() + minutes * 60_000;
let next = seed;
try {
  do await simulate(next++, counts);
  while (Date.now() < stopAt);
  console.table(Object.fromEntries(Object.entries(counts).sort()));
  console.log("Every answer agreed with the model.");
} catch (error) {
  console.error(error);
  console.error(`To repeat it: npm run simulate -- --seed ${next - 1} --minutes 0`);
  process.exitCode = 1;
}
