// Joins the compiled modules of the `pack` command, and those of a worker thread, into a few files each, and compiles
// those to bytecode. Node takes about a millisecond to load a module, and every thread of a run would load over a hundred.
import { copyFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";

/** `eager` are loaded lazily in the source, but by nearly every run, so they join the entry's file. */
const BUNDLES = [
  { folder: "packages/pack/dist", entry: "cli/main.js", eager: ["run/run-files.js", "run/run-report.js"] },
  {
    folder: "packages/worker/dist",
    entry: "thread/main.js",
    eager: ["executors/svm.js", "signatures/svm-check.js"],
  },
];
const LOADER = "scripts/bundle-loader.cjs";
/** It is an ES module only, which Node 20.18 cannot require. */
const INCLUDED = "@noble/ed25519";

const modifiedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function lastCompiledAt() {
  const folders = readdirSync("packages").map((name) => join("packages", name, "dist"));
  const files = folders.filter(modifiedAt).flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .filter((file) => file.endsWith(".js") && !file.startsWith("bundle"))
      .map((file) => join(folder, file)),
  );
  return Math.max(...[...files, "scripts/bundle.js", LOADER].map(modifiedAt));
}

/** The bytecode of every function, also of those that V8 would compile only when they are first called. */
function compile(code, filename) {
  setFlagsFromString("--no-lazy");
  const script = new Script(code, { filename });
  setFlagsFromString("--lazy");
  return script.createCachedData();
}

async function bundle({ folder, entry, eager }) {
  const { rollup } = await import("rollup");
  const dir = resolve(folder, "bundle");
  const isBundled = (id) => id.startsWith("#") || id === INCLUDED;
  const build = await rollup({
    input: resolve(folder, entry),
    preserveEntrySignatures: "allow-extension",
    external: (id) => !isBundled(id) && !id.startsWith(".") && !id.startsWith(resolve(".")),
    // The source imports no module for its effects, so one whose exports a chunk does not use stays out of it.
    treeshake: { moduleSideEffects: false },
    onwarn(warning) {
      if (warning.code !== "CIRCULAR_DEPENDENCY") throw new Error(warning.message);
    },
    plugins: [
      {
        name: "workspace",
        resolveId: (id) => (isBundled(id) ? fileURLToPath(import.meta.resolve(id)) : null),
        transform(code, id) {
          const exports = eager.map((file) => `\nexport * from ${JSON.stringify(resolve(folder, file))};`);
          return id === resolve(folder, entry) ? code + exports.join("") : null;
        },
        // A module finds other files from where it was compiled to.
        resolveImportMeta: (property, { moduleId }) =>
          property === "url"
            ? `new URL(${JSON.stringify(relative(dir, moduleId).replaceAll(sep, "/"))}, bundleUrl).href`
            : null,
        renderDynamicImport: ({ targetChunk }) =>
          targetChunk ? null : { left: "importModule(", right: ")" },
      },
    ],
  });
  rmSync(dir, { recursive: true, force: true });
  const { output } = await build.write({
    dir,
    format: "cjs",
    exports: "named",
    entryFileNames: "main.cjs",
    // With a prefix, so that none takes the loader's name.
    chunkFileNames: "chunk-[name].cjs",
    hoistTransitiveImports: false,
    // The loader passes these.
    banner: "(function (exports, require, importModule, bundleUrl) {",
    footer: "})",
  });
  for (const { fileName, code } of output)
    writeFileSync(join(dir, `${fileName}.cache`), compile(code, fileName));
  copyFileSync(LOADER, join(dir, "index.cjs"));
}

const compiledAt = lastCompiledAt();
for (const each of BUNDLES)
  if (modifiedAt(join(each.folder, "bundle/index.cjs")) <= compiledAt) await bundle(each);
