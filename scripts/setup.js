// Installs and builds the workspace with nothing but Node and npm. Quiet and quick when all is current.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

// pnpm 11 does not run on Node 20.
const PNPM = "pnpm@10.34.9";
const STAMP = "node_modules/.ringpack-lock-hash";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

// As `prepare`, this script inherits the flags of the outer npm command, which would affect the install below.
for (const name of Object.keys(process.env)) {
  if (/^npm_config_(global|location|prefix|dry_run|json|omit|production)$/i.test(name))
    delete process.env[name];
}

function run(command, args, shell = false) {
  // Output goes to standard error, so that `npm pack --json` and `npm run bench -- --json` stay parsable.
  const { status, error } = spawnSync(command, args, { stdio: ["ignore", 2, 2], shell });
  if (status === 0) return;
  console.error(`setup: ${command} ${args.join(" ")} failed${error ? `: ${error.message}` : ""}`);
  process.exit(status ?? 1);
}

const lockHash = createHash("sha256").update(readFileSync("pnpm-lock.yaml")).digest("hex");
if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== lockHash) {
  // Every native dependency is prebuilt, and this script is itself the `prepare` script: run none.
  const flags = [
    "--frozen-lockfile",
    "--ignore-scripts",
    "--prod=false",
    "--config.confirmModulesPurge=false",
  ];
  run("npx", ["--yes", PNPM, "install", ...flags], process.platform === "win32");
  writeFileSync(STAMP, lockHash);
}
run(process.execPath, ["node_modules/typescript/bin/tsc", "--build"]);
run(process.execPath, ["scripts/bundle.js"]);
