// The releases of Agave that we support, and the names of those that we do not.
import { getU64 } from "../messages/message.js";
import { AGAVE_4_3 } from "./agave-4-3/release.js";
import { AGAVE_4_4 } from "./agave-4-4.js";
import { decodeLogon, describeVersions, type Logon, LogonRefusedError } from "./logon.js";
import type { Release } from "./mapped-session.js";

/** The newest first. */
export const RELEASES: readonly Release[] = [AGAVE_4_4, AGAVE_4_3];

const handshakeOf = ({ logonFormat }: Release): number => logonFormat.versions[0][1];

export const OUR_VERSIONS = RELEASES.map(
  ({ name, logonFormat }) => `${describeVersions(logonFormat)} (${name})`,
).join(" and ");

export function releaseOf(handshake: number): Release | undefined {
  return RELEASES.find((release) => handshakeOf(release) === handshake);
}

/** The release that has a version of the handshake that we do not speak. */
export function nameOf(handshake: number): string {
  if (handshake === 1) return "Agave 3.1";
  if (handshake === 2) return "a development version of Agave 4.0";
  if (handshake === 3) return "Agave 4.0";
  if (handshake === 5 || handshake === 6) return "a development version of Agave 4.4";
  return handshake > 7 && handshake < 256 ? "Agave 4.5 or later" : "no known release of Agave";
}

/** The server's version of the handshake, if it refused a logon for its version. */
export function handshakeInRefusal(refusal: string): number | undefined {
  const found = /^Version; server=(?:\(handshake=)?(\d+)/.exec(refusal);
  return found ? Number(found[1]) : undefined;
}

/** Throws a `LogonRefusedError` whose message is the refusal to send. */
export function readLogon(bytes: Uint8Array): { release: Release; logon: Logon } {
  const handshake = getU64(new DataView(bytes.buffer, bytes.byteOffset), 0);
  const release = releaseOf(handshake);
  if (release) return { release, logon: decodeLogon(bytes, release.logonFormat) };
  // The message starts as Agave's does. What follows the handshake's version in another logon is unknown to us.
  throw new LogonRefusedError(
    `Version; server=(${describeVersions(AGAVE_4_4.logonFormat)}); client=(handshake=${handshake}). ` +
      `The scheduler was built for ${nameOf(handshake)}; Ringpack hosts Agave 4.1 to 4.4`,
  );
}
