// Installs the package as users do, from the tarball and from a git URL, each into an empty folder, and uses it there.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";

const STEP_TIMEOUT_MS = 600_000;
const root = fileURLToPath(new URL("..", import.meta.url));
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const entryPoints = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith(".json"))
  .map((path) => manifest.name + path.slice(1));
const scratch = mkdtempSync(join(tmpdir(), "ringpack-install-"));

// Git's variables, set in a hook, would point the commands below at the real repository.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^GIT_(DIR|INDEX_FILE|WORK_TREE)$/.test(name)),
  ),
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_prefer_offline: "true",
};

async function run(cwd, command, ...args) {
  const shell = process.platform === "win32" && command === "npm";
  const options = { cwd, env, shell, timeout: STEP_TIMEOUT_MS, maxBuffer: 2 ** 26 };
  try {
    return (await promisify(execFile)(command, args, options)).stdout;
  } catch (error) {
    throw new Error(`${error.message}${error.stdout ?? ""}`);
  }
}

async function makeTarball() {
  const [{ filename, files }] = JSON.parse(
    await run(root, "npm", "pack", "--json", "--pack-destination", scratch),
  );
  const strays = files
    .map(({ path }) => path)
    .filter((path) => /\/(src|test|node_modules)\/|tsbuildinfo/.test(path));
  assert.deepEqual(strays, [], "the tarball holds files that users do not need");
  return join(scratch, filename);
}

/** A new repository of the working tree as it is, so the checkout needs no history, or even no `.git`. */
async function makeGitUrl() {
  const repository = join(scratch, "repository.git");
  await run(scratch, "git", "init", "--quiet", "--bare", repository);
  const settings = ["-c", "user.name=check", "-c", "user.email=check@localhost"];
  const git = (...args) =>
    run(root, "git", "--git-dir", repository, "--work-tree", root, ...settings, ...args);
  await git("add", "--all");
  await git("commit", "--quiet", "--no-verify", "--no-gpg-sign", "--message", "Working tree");
  return `git+${pathToFileURL(repository)}`;
}

/** Runs on real worker threads, so it fails if a worker's file or a native library is not found. */
async function checkCommand(project) {
  const pack = (...args) => run(project, "npm", "exec", "--no", "--", "pack", ...args);
  assert.equal((await pack("--version")).trim(), manifest.version);
  await pack("generate", "mixed", "--transactions", "200", "--out", "in.jsonl");
  const ran = JSON.parse(await pack("run", "in.jsonl", "--workers", "2", "--plugin", "json-lines", "--json"));
  assert.ok(ran.received === 200 && ran.included > ran.failed, `pack run printed ${JSON.stringify(ran)}`);
  const events = readFileSync(join(project, "events.jsonl"), "utf8");
  assert.equal(events.match(/"transactionResult"/g)?.length, 200, "the plugin missed results");
  await pack("generate", "swaps", "--transactions", "20", "--out", "swaps.jsonl");
  const { included, failed } = JSON.parse(await pack("run", "swaps.jsonl", "--workers", "1", "--json"));
  assert.deepEqual([included, failed], [20, 2], "the shipped AMM did not run");
}

async function checkExports(project) {
  const script = `for (const name of ${JSON.stringify(entryPoints)}) {
    if (Object.keys(await import(name)).length === 0) throw new Error(name + " exports nothing");
  }`;
  await run(project, process.execPath, "--input-type=module", "--eval", script);
}

/** The compiler is ours, but it sees only what the install brought, and each entry point alone. */
async function checkTypes(project) {
  const compilerOptions = { module: "nodenext", target: "es2022", strict: true, noEmit: true, types: [] };
  writeFileSync(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["use.ts"] }));
  for (const name of entryPoints) {
    writeFileSync(join(project, "use.ts"), `export * from "${name}";\n`);
    await run(project, process.execPath, join(root, "node_modules/typescript/bin/tsc"));
  }
}

/** Resolves with whether all went well. */
async function check(name, makeSource) {
  const start = performance.now();
  const project = join(scratch, name);
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), JSON.stringify({ private: true, type: "module" }));
  try {
    await run(project, "npm", "install", await makeSource());
    for (const step of [checkExports, checkTypes, checkCommand]) await step(project);
    console.log(`ok   install from ${name} (${((performance.now() - start) / 1000).toFixed(1)} s)`);
    return true;
  } catch (error) {
    console.log(`FAIL install from ${name}\n${error.message}`);
    return false;
  }
}

const verdicts = await Promise.all([check("tarball", makeTarball), check("git", makeGitUrl)]);
const failed = verdicts.filter((passed) => !passed).length;
if (failed === 0) {
  rmSync(scratch, { recursive: true, force: true });
} else {
  console.log(`The installs are kept in ${scratch}\n${verdicts.length - failed} passed, ${failed} failed`);
  process.exitCode = 1;
}
