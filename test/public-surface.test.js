// Every export and flag is kept for good. fixtures/public-surface.txt lists them, one a line: add a line for a new
// one, and never remove a name.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { ModifierFlags } from "typescript/ast";
import { API, ModuleKind, SymbolFlags } from "typescript/sync";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { createProgram } from "../packages/pack/dist/cli/main.js";

const pathOf = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const manifest = JSON.parse(readFileSync(pathOf("package.json"), "utf8"));
const PINNED = readFileSync(pathOf("test/fixtures/public-surface.txt"), "utf8").trim().split(/\r?\n/);
const ENTRY_POINTS = Object.entries(manifest.exports)
  .filter(([, target]) => target.types)
  .map(([path, { types }]) => ({ name: manifest.name + path.slice(1), types: pathOf(types) }));

/** Leaves out private members, and those inherited from the standard library. */
function isPublic(member) {
  const handle = member.declarations[0];
  if (handle === undefined) return member.name !== "prototype";
  if (/node_modules|^bundled:/.test(handle.path)) return false;
  const { modifierFlags = 0 } = handle.resolve();
  return !/^(__)?#/.test(member.name) && !(modifierFlags & ModifierFlags.NonPublicAccessibilityModifier);
}

/** `NAME.member` for a static member or a constant's key, and `NAME#member` for a member of an instance. */
function membersOf(checker, name, symbol, isValue) {
  const list = (type, separator) =>
    checker
      .getPropertiesOfType(type)
      .filter(isPublic)
      .map((member) => name + separator + member.name.replace(/^__@(\w+)@\d+$/, "[$1]"));
  return [
    ...(isValue ? list(checker.getTypeOfSymbol(symbol), ".") : []),
    ...(symbol.flags & SymbolFlags.Type ? list(checker.getDeclaredTypeOfSymbol(symbol), "#") : []),
  ];
}

async function exportLines() {
  const api = new API({ cwd: pathOf(".") });
  try {
    const roots = ENTRY_POINTS.map(({ types }) => types);
    const options = { module: ModuleKind.NodeNext, strict: true, types: ["node"] };
    const { checker } = api.createProgram(roots, options).getProject();
    const lines = [];
    for (const { name: entry, types } of ENTRY_POINTS) {
      const values = await import(entry);
      const exported = checker.getExportsOfModule(checker.getSymbolOfSourceFile(types));
      const undeclared = Object.keys(values).filter((key) => !exported.some(({ name }) => name === key));
      assert.equal(undeclared, [], `${entry} has values without declarations`);
      for (const alias of exported) {
        const symbol = alias.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
        const isValue = alias.name in values;
        lines.push(`${entry} ${alias.name} (${isValue ? "value" : "type"})`);
        lines.push(...membersOf(checker, `${entry} ${alias.name}`, symbol, isValue));
      }
    }
    return lines;
  } finally {
    api.close();
  }
}

function flagLines() {
  const program = createProgram();
  return [program, ...program.commands].flatMap((command) => {
    const name = command === program ? "pack" : `pack ${command.name()}`;
    const options = command.options.map((option) => {
      const initial = command.getOptionValue(option.attributeName());
      const note = option.mandatory ? " (required)" : initial === undefined ? "" : ` = ${initial}`;
      return `${name} ${option.flags}${note}`;
    });
    return [`${name} ${command.usage()}`, ...options];
  });
}

function assertPinned(actual, prefix) {
  const pinned = PINNED.filter((line) => line.startsWith(prefix));
  const missing = pinned.filter((line) => !actual.includes(line));
  const added = actual.filter((line) => !pinned.includes(line));
  assert.is(missing.length, 0, `these are gone, which breaks users:\n${missing.join("\n")}`);
  assert.is(added.length, 0, `if these are meant to be public, add them to the list:\n${added.join("\n")}`);
}

test("each entry point exports the pinned values, types and members", async () => {
  assertPinned(await exportLines(), manifest.name);
});

test("a compiler that reads no exports finds each entry point in node10.d.ts", () => {
  const text = readFileSync(pathOf(manifest.types), "utf8");
  const declared = new Map(
    [...text.matchAll(/module "(.+)" {\s+export \* from "ringpack(.+)"/g)].map(([, name, path]) => [
      name,
      `.${path}`,
    ]),
  );
  for (const { name } of ENTRY_POINTS) {
    const subpath = name.slice(manifest.name.length);
    assert.is(declared.get(name), manifest.exports[`.${subpath}`].default);
    if (subpath) assert.equal(manifest.typesVersions["*"][subpath.slice(1)], [manifest.types]);
  }
  for (const [name, path] of declared) if (name in manifest.imports) assert.is(path, manifest.imports[name]);
});

test("each command has the pinned arguments, flags and defaults", () => {
  assertPinned(flagLines(), "pack ");
});

test.run();
