// Joins the compiled modules of the `pack` command, and those of a worker thread, into a few files each. Node takes
// about a millisecond to load a module, and every thread of a run would load over a hundred.
import { readdirSync, rmSync, statSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** `eager` are loaded lazily in the source, but by nearly every run, so they join the entry's file. */
const BUNDLES = [
  { folder: "packages/pack/dist", entry: "cli/main.js", eager: ["run/run-files.js"] },
  {
    folder: "packages/worker/dist",
    entry: "thread/main.js",
    eager: ["executors/svm.js", "signatures/svm-check.js"],
  },
];

const modifiedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function lastCompiledAt() {
  const folders = readdirSync("packages").map((name) => join("packages", name, "dist"));
  const files = folders.filter(modifiedAt).flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .filter((file) => file.endsWith(".js") && !file.startsWith("bundle"))
      .map((file) => join(folder, file)),
  );
  return Math.max(...files.map(modifiedAt), modifiedAt("scripts/bundle.js"));
}

async function bundle({ folder, entry, eager }) {
  const { rollup } = await import("rollup");
  const dir = resolve(folder, "bundle");
  const build = await rollup({
    input: resolve(folder, entry),
    external: (id, importer) => importer !== undefined && !/^[.#]/.test(id) && !id.startsWith(resolve(".")),
    onwarn(warning) {
      if (warning.code !== "CIRCULAR_DEPENDENCY") throw new Error(warning.message);
    },
    plugins: [
      {
        name: "workspace",
        resolveId: (id) => (id.startsWith("#") ? fileURLToPath(import.meta.resolve(id)) : null),
        // A module finds other files from where it was compiled to.
        resolveImportMeta: (property, { moduleId }) =>
          property === "url"
            ? `new URL(${JSON.stringify(relative(dir, moduleId).replaceAll(sep, "/"))}, import.meta.url).href`
            : null,
      },
    ],
  });
  let core;
  function manualChunks(id, { getModuleInfo }) {
    if (core === undefined) {
      core = new Set([entry, ...eager].map((file) => resolve(folder, file)));
      for (const member of core) for (const imported of getModuleInfo(member).importedIds) core.add(imported);
    }
    return core.has(id) ? "core" : undefined;
  }
  rmSync(dir, { recursive: true, force: true });
  await build.write({ dir, format: "es", chunkFileNames: "[name].js", manualChunks });
}

const compiledAt = lastCompiledAt();
for (const each of BUNDLES)
  if (modifiedAt(join(each.folder, "bundle/main.js")) <= compiledAt) await bundle(each);
