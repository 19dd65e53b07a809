import { serve } from "../../src/api/server.ts";

await serve({ ledger: process.argv[2], port: 0, logLevel: "debug" });
