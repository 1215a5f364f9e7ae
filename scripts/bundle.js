// Joins the compiled modules of the `pack` command, and those of a worker thread, into a few files each. Node takes
// about a millisecond to load a module, and every thread of a run would load over a hundred.
import { readdirSync, rmSync, statSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** `eager` are loaded lazily in the source, but by nearly every run, so they join the entry's file. */
const BUNDLES = [
  { folder: "packages/pack/dist", entry: "cli/main.js", eager: ["run/run-files.js", "run/run-report.js"] },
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
    preserveEntrySignatures: "allow-extension",
    external: (id, importer) => importer !== undefined && !/^[.#]/.test(id) && !id.startsWith(resolve(".")),
    // The source imports no module for its effects, so one whose exports a chunk does not use stays out of it.
    treeshake: { moduleSideEffects: false },
    onwarn(warning) {
      if (warning.code !== "CIRCULAR_DEPENDENCY") throw new Error(warning.message);
    },
    plugins: [
      {
        name: "workspace",
        resolveId: (id) => (id.startsWith("#") ? fileURLToPath(import.meta.resolve(id)) : null),
        transform(code, id) {
          const exports = eager.map((file) => `\nexport * from ${JSON.stringify(resolve(folder, file))};`);
          return id === resolve(folder, entry) ? code + exports.join("") : null;
        },
        // A module finds other files from where it was compiled to.
        resolveImportMeta: (property, { moduleId }) =>
          property === "url"
            ? `new URL(${JSON.stringify(relative(dir, moduleId).replaceAll(sep, "/"))}, import.meta.url).href`
            : null,
      },
    ],
  });
  rmSync(dir, { recursive: true, force: true });
  await build.write({ dir, format: "es", chunkFileNames: "[name].js" });
}

const compiledAt = lastCompiledAt();
for (const each of BUNDLES)
  if (modifiedAt(join(each.folder, "bundle/main.js")) <= compiledAt) await bundle(each);
