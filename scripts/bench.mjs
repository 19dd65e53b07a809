// `npm run bench`: compiled like the product, since a loader would add to the start-up of every process that is timed.
import { spawnSync } from "node:child_process";
import { root, setUp, tool } from "./setup.mjs";

setUp();
for (const step of [
  [tool("typescript", "tsc"), "-p", "bench"],
  ["dist/bench/main.js", ...process.argv.slice(2)],
]) {
  const { status } = spawnSync(process.execPath, step, { cwd: root, stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}
