#!/usr/bin/env node
import { run } from "./run.ts";

// Setting the status, rather than exiting, lets a slow pipe take the whole answer.
process.exitCode = await run(process.argv.slice(2), process);
