import { Refusal } from "../../domain/refusal.ts";
import type { Call } from "../flags.ts";
import { EXIT } from "../refusals.ts";

interface ServeFlags {
  host: string;
  port: number;
  demo?: boolean;
  rateLimit?: number;
  logLevel?: "silent" | "fatal" | "error" | "warn" | "info" | "debug" | "trace";
  allowHost?: string[];
}

export async function serve({ flags }: Call<ServeFlags>): Promise<number> {
  const { ledger, host, port, near, demo = false, rateLimit, logLevel, allowHost } = flags;
  if (port > 65_535) throw new Refusal("usage", `There is no port ${port}.`, "Give one up to 65535.");
  const server = await import("../../api/server.ts");
  await server.serve({ ledger, host, port, near, demo, rateLimit, logLevel, allowHosts: allowHost });
  return EXIT.done;
}
