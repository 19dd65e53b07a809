// Loaded into the servers, so that their present is just after the history's last trade, with its positions still open.
const offset = Date.parse(process.env.BENCH_NOW as string) - Date.now();
const realNow = Date.now;
Date.now = (): number => realNow() + offset;
