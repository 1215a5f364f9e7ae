// Checks every import in the source against import-rules.js, and rejects cycles between files. Type-only imports,
// re-exports and dynamic imports all count. The argument is the root of the tree, by default this repository.
import { readdirSync } from "node:fs";
import { join, posix, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { API } from "typescript/sync";
import { RULES } from "./import-rules.js";

const ENTRY_FILES = "index.ts internal.ts";
const root = resolve(process.argv[2] ?? fileURLToPath(new URL("..", import.meta.url)));
const problems = [];

/** Each source file of a package, by its path within `src`, with the specifiers that it imports. */
function readImports(api, folder) {
  const source = join(root, folder, "src");
  const files = readdirSync(source, { recursive: true }).filter((file) => file.endsWith(".ts"));
  return files.sort().map((file) => {
    const { imports } = api.createSourceFileFromFile(join(source, file)).sourceFile;
    return [file.replaceAll("\\", "/"), imports.map(({ text }) => text)];
  });
}

function checkPackage(folder, { packages, layers }, files) {
  const topOf = (file) => file.split("/")[0];
  const layerOf = (file) =>
    [...layers, ENTRY_FILES].findIndex((names) => names.split(" ").includes(topOf(file)));
  const graph = new Map();
  for (const [file, specifiers] of files) {
    const report = (problem) => problems.push(`${folder}/src/${file}: ${problem}`);
    graph.set(file, []);
    if (layerOf(file) < 0) report(`${topOf(file)} is in no layer`);
    for (const specifier of specifiers) {
      if (specifier.startsWith("#")) {
        if (!packages.includes(topOf(specifier.slice(1)))) report(`this package may not import ${specifier}`);
      } else if (/^@?ringpack(\/|$)/.test(specifier)) {
        report(`import another package as #name, not as ${specifier}`);
      } else if (specifier.startsWith(".")) {
        const target = posix.join(posix.dirname(file), specifier).replace(/\.js$/, ".ts");
        graph.get(file).push(target);
        const isEntry = ENTRY_FILES.split(" ").includes(file);
        if (target.startsWith("../")) report(`${specifier} is outside this package's src`);
        else if (!isEntry && topOf(target) !== topOf(file) && layerOf(target) >= layerOf(file))
          report(`${topOf(file)} may not import ${topOf(target)} (${specifier})`);
      }
    }
  }
  findCycles(folder, graph);
}

function findCycles(folder, graph) {
  const visited = new Set();
  function visit(file, path) {
    if (path.includes(file))
      problems.push(`${folder}/src: import cycle: ${[...path.slice(path.indexOf(file)), file].join(" -> ")}`);
    if (visited.has(file)) return;
    visited.add(file);
    for (const target of new Set(graph.get(file))) visit(target, [...path, file]);
  }
  for (const file of graph.keys()) visit(file, []);
}

// Each package may import only those listed before it, which rules out cycles between packages.
const listed = [];
for (const [folder, { packages }] of Object.entries(RULES)) {
  for (const name of packages)
    if (!listed.includes(`packages/${name}`))
      problems.push(`${folder}: ${name} must come earlier in the table`);
  listed.push(folder);
}

const api = new API({ cwd: root });
for (const name of readdirSync(join(root, "packages"))) {
  const folder = `packages/${name}`;
  if (folder in RULES) checkPackage(folder, RULES[folder], readImports(api, folder));
  else problems.push(`${folder} is not in the table`);
}
api.close();

if (problems.length > 0) {
  console.error(`${problems.join("\n")}\nThe allowed imports are listed in scripts/import-rules.js.`);
  process.exitCode = 1;
}
