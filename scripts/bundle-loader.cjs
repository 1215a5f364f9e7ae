// Loads the files of a bundle. The build copies this beside them, as index.cjs. Unlike `require`, it can give V8 the
// bytecode that the build compiled, which V8 ignores unless it is from the same version and flags.
const { existsSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

const loaded = new Map();

function load(name) {
  if (!name.startsWith("./")) return require(name);
  if (!loaded.has(name)) {
    const filename = join(__dirname, name);
    const cachedData = existsSync(`${filename}.cache`) ? readFileSync(`${filename}.cache`) : undefined;
    const run = new Script(readFileSync(filename, "utf8"), { filename, cachedData }).runInThisContext();
    loaded.set(name, {});
    try {
      run(loaded.get(name), load, (specifier) => import(specifier), pathToFileURL(filename));
    } catch (error) {
      loaded.delete(name);
      throw error;
    }
  }
  return loaded.get(name);
}

module.exports = load("./main.cjs");
