// Reads IP addresses without allocating, so that every spelling of one address is one key.
// An address is 16-bit groups: two for IPv4, also in the mapped form that a dual-stack socket reports, or eight.

const GROUPS = 8;
const DOT = 0x2e;
const COLON = 0x3a;
const ZERO = 0x30;

/** Fills `groups` and returns how many it filled: none unless `text` is an address with no port and no zone. */
export function parseAddress(text: string, groups: Uint16Array): number {
  if (parseIpv4(text, 0, groups, 0)) return 2;
  return parseIpv6(text, groups) ? unmap(groups) : 0;
}

/** Likewise, if `bytes` has the length of an address. */
export function readAddress(bytes: Uint8Array, groups: Uint16Array): number {
  if (bytes.length !== 4 && bytes.length !== 16) return 0;
  for (let index = 0; index < bytes.length; index += 2)
    groups[index >> 1] = (bytes[index] << 8) | bytes[index + 1];
  return bytes.length === 4 ? 2 : unmap(groups);
}

function unmap(groups: Uint16Array): number {
  if (groups[5] !== 0xffff || groups[0] | groups[1] | groups[2] | groups[3] | groups[4]) return GROUPS;
  groups[0] = groups[6];
  groups[1] = groups[7];
  return 2;
}

/** Reads a dotted address, from `start` to the end of `text`, into `groups[group]` and the next. */
function parseIpv4(text: string, start: number, groups: Uint16Array, group: number): boolean {
  let address = 0;
  let dots = 0;
  let octet = -1;
  for (let index = start; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === DOT && octet >= 0 && dots < 3) {
      address = (address << 8) | octet;
      octet = -1;
      dots++;
      continue;
    }
    const digit = code - ZERO;
    // A leading zero means octal to some parsers, so it is rejected.
    if (digit < 0 || digit > 9 || octet === 0) return false;
    octet = octet < 0 ? digit : octet * 10 + digit;
    if (octet > 255) return false;
  }
  groups[group] = address >> 8;
  groups[group + 1] = (address << 8) | octet;
  return dots === 3 && octet >= 0;
}

function parseIpv6(text: string, groups: Uint16Array): boolean {
  let count = 0;
  /** How many groups stand before "::". */
  let gap = text.startsWith("::") ? 0 : -1;
  let index = gap === 0 ? 2 : 0;
  while (index < text.length) {
    const start = index;
    let value = 0;
    for (; index < text.length && index < start + 4; index++) {
      const digit = hexDigit(text.charCodeAt(index));
      if (digit < 0) break;
      value = value * 16 + digit;
    }
    if (index === start || count === GROUPS) return false;
    groups[count++] = value;
    if (index === text.length) break;
    const separator = text.charCodeAt(index++);
    if (separator === DOT) {
      if (count === GROUPS || !parseIpv4(text, start, groups, count - 1)) return false;
      count++;
      break;
    }
    if (separator !== COLON || index === text.length) return false;
    if (text.charCodeAt(index) === COLON) {
      if (gap >= 0) return false;
      gap = count;
      index++;
    }
  }
  if (gap < 0) return count === GROUPS;
  const missing = GROUPS - count;
  for (let group = GROUPS - 1; group >= gap; group--) {
    groups[group] = group - missing >= gap ? groups[group - missing] : 0;
  }
  return missing > 0;
}

function hexDigit(code: number): number {
  if (code >= ZERO && code <= ZERO + 9) return code - ZERO;
  const letter = (code | 0x20) - 0x61;
  return letter >= 0 && letter < 6 ? letter + 10 : -1;
}
