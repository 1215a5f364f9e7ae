import {
  createPrivateKey,
  createPublicKey,
  type KeyObject,
  randomBytes,
  sign,
  X509Certificate,
} from "node:crypto";
import { encodeBase58, typeError } from "#bindings";

/**
 * An Ed25519 keypair: the 64 bytes of a `solana-keygen` file, their first 32 (the seed), or a web3.js
 * `Keypair`.
 */
export type Identity = Uint8Array | { readonly secretKey: Uint8Array };

/** An identity in the forms that TLS needs. */
export interface Credentials {
  /** The public key in base58. */
  readonly address: string;
  readonly keyPem: Uint8Array;
  readonly certificatePem: Uint8Array;
}

const KEY_BYTES = 32;
const [INTEGER, BITS, OCTETS, OID, UTF8, TIME] = [0x02, 0x03, 0x04, 0x06, 0x0c, 0x18];
const [UTC_TIME, SEQUENCE, SET, VERSION, EXTENSIONS] = [0x17, 0x30, 0x31, 0xa0, 0xa3];
const ED25519 = der(SEQUENCE, der(OID, [0x2b, 0x65, 0x70]));

/** Without an identity it generates a random one, which has no stake. */
export function createCredentials(identity: Identity = randomBytes(KEY_BYTES)): Credentials {
  const secret = identity instanceof Uint8Array ? identity : identity?.secretKey;
  if (!(secret instanceof Uint8Array) || (secret.length !== KEY_BYTES && secret.length !== 2 * KEY_BYTES)) {
    throw typeError("an identity must be a 64-byte secret key, a 32-byte seed or a Keypair");
  }
  const pkcs8 = der(
    SEQUENCE,
    der(INTEGER, [0]),
    ED25519,
    der(OCTETS, der(OCTETS, secret.subarray(0, KEY_BYTES))),
  );
  const privateKey = createPrivateKey({ key: pkcs8, format: "der", type: "pkcs8" });
  const publicKey = rawKey(createPublicKey(privateKey));
  if (secret.length > KEY_BYTES && !publicKey.equals(secret.subarray(KEY_BYTES))) {
    throw typeError("the identity is damaged: its last 32 bytes are not the public key of its first 32");
  }
  return {
    address: encodeBase58(publicKey),
    keyPem: Buffer.from(privateKey.export({ format: "pem", type: "pkcs8" })),
    certificatePem: Buffer.from(new X509Certificate(selfSigned(privateKey)).toString()),
  };
}

/** The address that a peer proved, if it showed exactly one certificate and that has an Ed25519 key. */
export function identityOfChain(chain: Uint8Array[] | null): string | undefined {
  if (chain?.length !== 1) return undefined;
  try {
    const { publicKey } = new X509Certificate(Buffer.from(chain[0]));
    return publicKey.asymmetricKeyType === "ed25519" ? encodeBase58(rawKey(publicKey)) : undefined;
  } catch {
    return undefined;
  }
}

function rawKey(publicKey: KeyObject): Buffer {
  return publicKey.export({ format: "der", type: "spki" }).subarray(-KEY_BYTES);
}

/** Peers read only the key. The rest is the least that X.509 parsers accept; Node cannot write certificates. */
function selfSigned(privateKey: KeyObject): Buffer {
  const commonName = der(SEQUENCE, der(OID, [0x55, 0x04, 0x03]), der(UTF8, Buffer.from("Solana node")));
  const name = der(SEQUENCE, der(SET, commonName));
  const notAnAuthority = der(SEQUENCE, der(OID, [0x55, 0x1d, 0x13]), der(OCTETS, der(SEQUENCE)));
  const body = der(
    SEQUENCE,
    der(VERSION, der(INTEGER, [2])),
    der(INTEGER, [1]),
    ED25519,
    name,
    der(SEQUENCE, der(UTC_TIME, Buffer.from("700101000000Z")), der(TIME, Buffer.from("99991231235959Z"))),
    name,
    createPublicKey(privateKey).export({ format: "der", type: "spki" }),
    der(EXTENSIONS, der(SEQUENCE, notAnAuthority)),
  );
  return der(SEQUENCE, body, ED25519, der(BITS, [0], sign(null, body, privateKey)));
}

/** One DER element of less than 64 KiB. */
function der(tag: number, ...parts: (Uint8Array | number[])[]): Buffer {
  const content = Buffer.concat(parts.map((part) => Uint8Array.from(part)));
  const size = content.length;
  const length = size < 0x80 ? [size] : size < 0x100 ? [0x81, size] : [0x82, size >> 8, size & 0xff];
  return Buffer.concat([Uint8Array.of(tag, ...length), content]);
}
