// Runs before anything is installed, so it uses Node's own modules only. It writes nothing to standard output.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = dirname(dirname(fileURLToPath(import.meta.url)));
export const binary = join(root, "dist/src/cli/main.js");
/** Set for our own install, so that the `prepare` script which npm then runs does not start another. */
export const INSTALLING = "POSITION_LEDGER_INSTALLING";

const stamp = join(root, "dist/.built");
const BUILT_FROM = ["src", "projections", "package.json", "package-lock.json", "tsconfig.json", "vite.config.ts"];

function readJson(path) {
  return existsSync(join(root, path)) ? JSON.parse(readFileSync(join(root, path), "utf8")) : undefined;
}

function stop(message) {
  console.error(message);
  process.exit(1);
}

/** The script behind a package's command. */
export function tool(name, command = name) {
  const { bin } = readJson(`node_modules/${name}/package.json`);
  return join(root, "node_modules", name, typeof bin === "string" ? bin : bin[command]);
}

function npm(...args) {
  const options = { cwd: root, stdio: ["ignore", 2, 2], env: { ...process.env, [INSTALLING]: "1" } };
  const script = process.env.npm_execpath;
  const { status } = script?.endsWith("npm-cli.js")
    ? spawnSync(process.execPath, [script, ...args], options)
    : spawnSync("npm", args, { ...options, shell: process.platform === "win32" });
  return status === 0;
}

/** Whether an install ran to its end, and left each package of these kinds at its locked version. */
export function isInstalled(kinds = ["dependencies", "devDependencies"]) {
  const manifest = readJson("package.json");
  const locked = readJson("package-lock.json")?.packages ?? {};
  const isThere = (name) => {
    const version = readJson(`node_modules/${name}/package.json`)?.version;
    return version !== undefined && version === (locked[`node_modules/${name}`]?.version ?? version);
  };
  const names = kinds.flatMap((kind) => Object.keys(manifest[kind]));
  return existsSync(join(root, "node_modules/.package-lock.json")) && names.every(isThere);
}

function install() {
  console.error("Installing dependencies. This happens once, and takes minutes if SQLite has to be compiled.");
  // `npm ci` would empty a node_modules that only needs topping up.
  const command = existsSync(join(root, "node_modules/.package-lock.json")) ? ["install", "--no-save"] : ["ci"];
  // The npm that started us hands its own settings down, such as those of a global install or a dry run.
  const here = ["--no-global", "--location=project", "--no-dry-run", "--include=dev"];
  const flags = [...here, "--no-audit", "--no-fund", "--loglevel=error"];
  if (npm(...command, ...flags)) return;
  console.error("Trying again without compiling SQLite, which only a ledger file needs.");
  if (!npm(...command, ...flags, "--ignore-scripts")) stop("The install failed; npm's messages above say why.");
}

function fingerprint() {
  const digest = createHash("sha256");
  const add = (path) => {
    const entry = statSync(join(root, path), { throwIfNoEntry: false });
    if (entry?.isDirectory()) for (const name of readdirSync(join(root, path)).sort()) add(join(path, name));
    else digest.update(`${path} ${entry?.size} ${entry?.mtimeMs}\n`);
  };
  BUILT_FROM.forEach(add);
  return digest.digest("hex");
}

export function build() {
  const sources = fingerprint();
  rmSync(stamp, { force: true });
  const steps = [[tool("typescript", "tsc")], [tool("vite"), "build", "--logLevel", "warn"]];
  for (const step of steps) {
    const { status } = spawnSync(process.execPath, step, { cwd: root, stdio: ["ignore", 2, 2] });
    if (status !== 0) stop("The build failed; the messages above say why.");
  }
  chmodSync(binary, 0o755);
  writeFileSync(stamp, sources);
}

/** Installs and builds, each only if it is needed. */
export function setUp() {
  const [major, minor] = process.versions.node.split(".").map(Number);
  if (major * 100 + minor < 2019) stop(`position-ledger needs Node.js 20.19 or later; this is ${process.version}.`);
  if (!isInstalled()) install();
  const isBuilt = [binary, stamp].every((path) => existsSync(path));
  if (isBuilt && readFileSync(stamp, "utf8") === fingerprint()) return;
  console.error("Building.");
  build();
}
