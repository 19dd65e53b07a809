import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** A path in the package, whether this file runs from src/api or from dist/src/api. */
export function packagePath(...parts: string[]): string {
  const above = fileURLToPath(new URL("../..", import.meta.url));
  return join(existsSync(join(above, "package.json")) ? above : dirname(above), ...parts);
}
