import { existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { InputError, locateOutput, readJsonFile } from "#ledger";
import type { PluginOptions } from "./plugin.js";

const BUILT_IN = "json-lines";
export const DEFAULT_LOG = "events.jsonl";
const KEYS = ["module", "config", "queueSize", "timeoutMs"];

/** A module, a JSON file of `PluginOptions`, or those options. */
export type PluginSource = string | URL | PluginOptions;

export interface PluginSettings extends Required<Omit<PluginOptions, "module">> {
  /** As the user wrote it. */
  readonly name: string;
  readonly url: string;
}

/** Rejects with an `InputError` for whatever can be found wrong without running the plugin. */
export async function resolvePlugin(source: PluginSource): Promise<PluginSettings> {
  if (typeof source !== "string" && !(source instanceof URL)) return checkOptions(source, ".", "plugin");
  const file = pathOf(source);
  if (!/\.json$/i.test(file)) return checkOptions({ module: file }, ".", "plugin");
  return checkOptions((await readJsonFile(file)) as PluginOptions, dirname(file), file);
}

/** The files that these plugins are loaded from, and those that the built-in plugin appends to. */
export async function filesOfPlugins(
  sources: readonly PluginSource[],
): Promise<{ modules: string[]; logs: string[] }> {
  const plugins = await Promise.all(sources.map(resolvePlugin));
  const paths = plugins.map(
    ({ name, config }) => name === BUILT_IN && ((config as { path?: unknown } | null)?.path ?? DEFAULT_LOG),
  );
  return {
    modules: plugins.map(({ url }) => fileURLToPath(url)),
    // A log that cannot be written is its plugin's failure, and does not stop the command.
    logs: paths.filter((path): path is string => typeof path === "string" && canWrite(path)),
  };
}

function canWrite(path: string): boolean {
  try {
    return Boolean(locateOutput(path));
  } catch {
    return false;
  }
}

function checkOptions(options: PluginOptions, folder: string, place: string): PluginSettings {
  const fault = (message: string): Error => new InputError(`${place}: ${message}`);
  const { module, config = {}, queueSize = 16_384, timeoutMs = 10_000 } = options ?? {};
  if (typeof module !== "string" && !(module instanceof URL)) {
    throw fault(`"module" must name the plugin's file, as in {"module": "./plugin.js", "config": {}}`);
  }
  const unknown = Object.keys(options).find((key) => !KEYS.includes(key));
  if (unknown)
    throw fault(`"${unknown}" is not one of ${KEYS.join(", ")}; the plugin's own settings go in "config"`);
  const checkRange = (name: string, value: number, least: number, most: number): void => {
    if (Number.isInteger(value) && value >= least && value <= most) return;
    throw fault(`"${name}" must be a whole number from ${least} to ${most}, not ${JSON.stringify(value)}`);
  };
  checkRange("queueSize", queueSize, 4, 2 ** 20);
  checkRange("timeoutMs", timeoutMs, 1, 2 ** 31 - 1);
  try {
    structuredClone(config);
  } catch (error) {
    throw fault(
      `"config" must be plain data, to be sent to the plugin's thread (${(error as Error).message})`,
    );
  }

  const name = pathOf(module);
  const settings = { name, config, queueSize, timeoutMs };
  if (name === BUILT_IN) return { ...settings, url: new URL("json-lines.js", import.meta.url).href };
  const path = resolve(folder, name);
  if (!existsSync(path) || !statSync(path).isFile()) {
    throw fault(`there is no file ${path}; name a JavaScript module, a .json config file or "${BUILT_IN}"`);
  }
  return { ...settings, url: pathToFileURL(path).href };
}

function pathOf(module: string | URL): string {
  return String(module).startsWith("file:") ? fileURLToPath(module) : String(module);
}
