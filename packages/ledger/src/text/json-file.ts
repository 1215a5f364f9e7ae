// Small files of settings, each one JSON value. They may be saved in the same ways as any other input.
import { InputError } from "../errors/input-error.js";
import { displayName } from "./input-file.js";
import { MAX_SETTINGS_LENGTH, MEBIBYTE } from "./input-limits.js";
import { excerpt } from "./json-scanner.js";
import { readText } from "./text-stream.js";
import { ValueSplitter } from "./value-splitter.js";

/**
 * The one JSON value of a file, in which an integer of 16 digits or more is a string of digits.
 * @throws InputError
 */
export async function readJsonFile(path: string): Promise<unknown> {
  const file = displayName(path);
  const values: unknown[] = [];
  const splitter = new ValueSplitter(
    file,
    {
      plainTransaction: () => false,
      value(value, line) {
        if (values.push(value) > 1)
          throw new InputError("a second JSON value starts here; keep one", { file, line });
      },
      bareLine(text, line) {
        throw new InputError(`expected JSON, found ${excerpt(text)}`, { file, line });
      },
    },
    { wholeArrays: true },
  );
  let length = 0;
  for await (const text of readText(path)) {
    length += text.length;
    if (length > MAX_SETTINGS_LENGTH) {
      throw new InputError(
        `is longer than ${MAX_SETTINGS_LENGTH / MEBIBYTE} MiB, the limit for a file of settings`,
        { file, line: 0 },
      );
    }
    // Unlike in a log message, a wrong letter in a path or a password matters.
    if (text.includes("\ufffd"))
      throw new InputError("is not UTF-8 or UTF-16 text; save it as UTF-8", { file, line: 0 });
    splitter.push(text);
  }
  splitter.end();
  if (values.length === 0) throw new InputError("is empty; expected JSON", { file, line: 0 });
  return values[0];
}
