// `npm run build`; and with --prepare, what npm runs after an install, before a pack, and for an install from git.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { build, INSTALLING, isInstalled, root, setUp } from "./setup.mjs";

const isPacking = ["pack", "publish"].includes(process.env.npm_command);
if (!process.argv.includes("--prepare")) {
  if (isInstalled()) build();
  else setUp();
} else if (!process.env[INSTALLING]) {
  // What was built from a file since deleted must not ship.
  if (isPacking) rmSync(join(root, "dist"), { recursive: true, force: true });
  const leftOutTools = isInstalled(["dependencies"]) && !isInstalled();
  if (isPacking || !leftOutTools) setUp();
}
