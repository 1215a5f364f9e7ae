// Real blocks and vectors are read in place from the folder that RINGPACK_CORPUS names.
import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { gunzipSync } from "node:zlib";

const folder = process.env.RINGPACK_CORPUS;
const present = Boolean(folder);
if (present && !existsSync(folder)) throw new Error(`RINGPACK_CORPUS names ${folder}, which does not exist`);

/** `withCorpus(test)(name, body)` registers a test that is skipped unless the folder is named. */
export const withCorpus = (test) => (present ? test : test.skip);

export const corpusPath = (name) => resolve(folder, name);

export function corpusText(name) {
  const bytes = readFileSync(corpusPath(name));
  return (name.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString("utf8");
}
