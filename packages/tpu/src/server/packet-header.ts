// The parts of a QUIC packet's header (RFC 9000, section 17) that are needed to find its connection.
import { CONNECTION_ID_BYTES } from "../quic/protocol.js";

const LONG_HEADER = 0x80;
const LONG_TYPE_MASK = 0x30;
const LONG_ID_LENGTH_AT = 5;
const MAX_ID_BYTES = 20;
const MIN_FIRST_DATAGRAM_BYTES = 1200;

/** Keeps ids within V8's small integers, so that a look-up allocates nothing. */
export function numberOfId(bytes: Buffer, offset = 0): number {
  return bytes.readInt32LE(offset) >> 2;
}

/** The number of the destination connection id, if that could be one of ours. */
export function destinationNumber(datagram: Buffer): number | undefined {
  const long = (datagram[0] & LONG_HEADER) !== 0;
  const offset = long ? LONG_ID_LENGTH_AT + 1 : 1;
  if (datagram.length < offset + CONNECTION_ID_BYTES) return undefined;
  return long && datagram[LONG_ID_LENGTH_AT] !== CONNECTION_ID_BYTES
    ? undefined
    : numberOfId(datagram, offset);
}

/** The destination connection id, if the datagram could open a QUIC version 1 connection. */
export function initialId(datagram: Buffer): string | undefined {
  if (datagram.length < MIN_FIRST_DATAGRAM_BYTES) return undefined;
  if ((datagram[0] & (LONG_HEADER | LONG_TYPE_MASK)) !== LONG_HEADER || datagram.readUInt32BE(1) !== 1) {
    return undefined;
  }
  const length = datagram[LONG_ID_LENGTH_AT];
  if (length < CONNECTION_ID_BYTES || length > MAX_ID_BYTES) return undefined;
  return datagram.toString("latin1", LONG_ID_LENGTH_AT + 1, LONG_ID_LENGTH_AT + 1 + length);
}
