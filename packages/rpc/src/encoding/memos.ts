import { isUtf8 } from "node:buffer";
import { Address } from "#bindings";

/** Versions 1, 3 and 4. */
export const MEMO_PROGRAMS: readonly string[] = [
  "Memo1UhkJRfHyvLMcVucJwxXeuD728EqVDDwQDxFMNo",
  Address.MEMO_PROGRAM,
  "Memo4c2pN8afCj432Lb7RMVKi9PbQnnW7ewFFaV3oAH",
];

/** Undefined unless it is UTF-8. */
export const memoText = (data: Uint8Array): string | undefined =>
  isUtf8(data) ? Buffer.from(data).toString() : undefined;
