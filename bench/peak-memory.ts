// Loaded into every measured process, ours and the baselines alike, to report its peak memory on a fourth stream.
import { writeSync } from "node:fs";

process.on("exit", () => writeSync(3, String(process.resourceUsage().maxRSS * 1024)));
