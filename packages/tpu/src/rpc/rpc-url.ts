import { typeError } from "#bindings";

const MONIKERS = {
  "mainnet-beta": "https://api.mainnet-beta.solana.com",
  testnet: "https://api.testnet.solana.com",
  devnet: "https://api.devnet.solana.com",
  localhost: "http://localhost:8899",
};

/** A shorter part of a URL, such as `v2` or `rpc`, is not a key, and hiding it would garble messages. */
const MIN_SECRET_LENGTH = 6;

/** The URL for one of the Solana CLI's monikers or its first letter. Any other text is returned as it is. */
export function resolveMoniker(text: string): string {
  return Object.entries(MONIKERS).find(([name]) => text === name || text === name[0])?.[1] ?? text;
}

/** Checks an RPC address or moniker. The error does not repeat it, since it may hold an API key. */
export function parseRpcUrl(text: string): URL {
  const url = resolveMoniker(text);
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed && /^https?:$/.test(parsed.protocol)) return parsed;
  throw typeError(
    `the RPC address must be like http://127.0.0.1:8899, or one of ${Object.keys(MONIKERS).join(", ")}`,
  );
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The Basic credentials of a URL that has a user name or password. */
export function credentialsOf({ username, password }: URL): string | undefined {
  if (!username && !password) return undefined;
  return Buffer.from(`${decode(username)}:${decode(password)}`).toString("base64");
}

/** Hides whatever `text` repeats of the URL's user name, password, path or query. Servers quote a key that they refuse. */
export function redact(text: string, url: URL): string {
  const values = url.search
    .slice(1)
    .split("&")
    .map((pair) => pair.slice(pair.indexOf("=") + 1));
  const parts = [...url.pathname.split("/"), ...values].filter(({ length }) => length >= MIN_SECRET_LENGTH);
  const { username, password, search } = url;
  const secrets = [...parts, search, password || username, credentialsOf(url) ?? ""];
  if (username.length >= MIN_SECRET_LENGTH) secrets.push(username);
  return secrets
    .flatMap((secret) => (secret ? [secret, decode(secret)] : []))
    .sort((a, b) => b.length - a.length)
    .reduce((hidden, secret) => hidden.replaceAll(secret, "***"), text);
}
