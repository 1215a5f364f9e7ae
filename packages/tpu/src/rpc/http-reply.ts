/** Room for a list of about 100,000 nodes, or four accounts of the largest size. */
const MAX_REPLY_BYTES = 64 * 2 ** 20;

const MAY_HOLD_LONG_INTEGER = /[:,[]\s*-?\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

export interface JsonRpcReply {
  readonly result?: unknown;
  readonly error?: { readonly code?: unknown; readonly message?: unknown } | string | null;
}

/** Undefined if the body is over the limit. */
export async function readBody(response: Response): Promise<string | undefined> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of response.body ?? []) {
    bytes += chunk.length;
    if (bytes > MAX_REPLY_BYTES) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

export const TOO_LARGE = `the answer is over ${MAX_REPLY_BYTES} bytes`;

function quoteIfRounded(token: string): string {
  return token[0] !== '"' && /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token))
    ? `"${token}"`
    : token;
}

/** An integer that a double would round becomes a string of its digits, as in files. Null if `text` is not JSON. */
export function parseReply(text: string): JsonRpcReply | null {
  try {
    return JSON.parse(
      MAY_HOLD_LONG_INTEGER.test(text) ? text.replace(STRING_OR_NUMBER, quoteIfRounded) : text,
    );
  } catch {
    return null;
  }
}

/** `Retry-After` is seconds or a date. A date is compared with the server's own clock, if it sent that. */
export function retryAfterMs(headers: Headers): number | undefined {
  const value = headers.get("retry-after")?.trim() ?? "";
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  const waitMs = Date.parse(value) - (Date.parse(headers.get("date") ?? "") || Date.now());
  return waitMs >= 0 ? waitMs : undefined;
}
