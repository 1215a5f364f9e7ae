import * as assert from "uvu/assert";
import { fileWith } from "../../../test/support/input-samples.js";
import { InputError, readInputs } from "../dist/internal.js";

export async function readPaths(paths, options = {}) {
  const records = [];
  const warnings = [];
  for await (const batch of readInputs(paths, { ...options, onWarning: (text) => warnings.push(text) })) {
    assert.ok(batch.length > 0, "a batch is never empty");
    for (const record of batch) records.push(record);
  }
  return { records, warnings: warnings.join("\n") };
}

export const read = (content, options) => readPaths([fileWith(content)], options);

/** The records of a file that holds `content`, without their places. */
export async function contentOf(content) {
  return (await read(content)).records.map(({ file, line, ...record }) => record);
}

export const bytesOf = (records) => records.flatMap(({ bytes }) => (bytes ? [bytes] : []));

/** `reading` must fail with an `InputError` whose message matches. */
export async function refuses(reading, pattern) {
  const error = await reading.then(
    () => new Error(`no error, where ${pattern} was expected`),
    (thrown) => thrown,
  );
  if (!(error instanceof InputError)) throw error;
  assert.ok(pattern.test(error.message), `${error.message} should match ${pattern}`);
  return error.message;
}
