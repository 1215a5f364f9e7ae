// The hash of all accounts: a three-level SHA-256 tree keyed by the first two bytes of the address, so that a block
// costs in proportion to what it changed. The format is in docs/internals/files.md, and produced ledgers depend on it.
// A fork shares its parent's tree, and copies the nodes that it changes.

import { createHash, type Hash, hash } from "node:crypto";
import { encodeBase58, KEY_SIZE } from "#bindings";
import type { AccountEntry, AccountStore } from "./account-store.js";
import { PLAIN_BODY } from "./accounts.js";
import type { Forward } from "./compaction.js";

const HASH_BYTES = 32;
/** A child's byte, then its hash. */
const PAIR_BYTES = 1 + HASH_BYTES;
const Field = { KEY: 0, OWNER: KEY_SIZE, LAMPORTS: 64, RENT_EPOCH: 72, EXECUTABLE: 80, LENGTH: 81, SIZE: 85 };

/** One character for each byte: a Buffer for a digest would cost more than the hashing. */
type Digest = string;

/** An inner node, kept as the bytes that are hashed: its children's pairs in order, those with no account left out. */
class TreeNode {
  private readonly pairs = Buffer.alloc(256 * PAIR_BYTES);
  private length: number;

  constructor(original?: TreeNode) {
    original?.pairs.copy(this.pairs);
    this.length = original?.length ?? 0;
  }

  set(byte: number, child: Digest | undefined): void {
    const { pairs } = this;
    // The children are spread evenly, so the search starts where this one should be.
    let at = PAIR_BYTES * ((byte * (this.length / PAIR_BYTES)) >> 8);
    while (at > 0 && pairs[at - PAIR_BYTES] >= byte) at -= PAIR_BYTES;
    while (at < this.length && pairs[at] < byte) at += PAIR_BYTES;
    const oldBytes = at < this.length && pairs[at] === byte ? PAIR_BYTES : 0;
    const newBytes = child === undefined ? 0 : PAIR_BYTES;
    if (oldBytes !== newBytes) pairs.copyWithin(at + newBytes, at + oldBytes, this.length);
    this.length += newBytes - oldBytes;
    if (child === undefined) return;
    pairs[at] = byte;
    for (let i = 0; i < HASH_BYTES; i++) pairs[at + 1 + i] = child.charCodeAt(i);
  }

  get isEmpty(): boolean {
    return this.length === 0;
  }

  digest(): Digest {
    return hash("sha256", this.pairs.subarray(0, this.length), "binary");
  }
}

export class StateHasher {
  private readonly members = new Map<number, AccountEntry[]>();
  private readonly changed = new Set<number>();
  private readonly branches: (TreeNode | undefined)[] = [];
  private readonly root: TreeNode;
  private readonly leafEntries: AccountEntry[] = [];
  private readonly leafStores: AccountStore[] = [];
  private readonly fields = new Uint8Array(4096);
  /** The fields up to the rent epoch. */
  private readonly words = new Int32Array(Field.EXECUTABLE / 4);
  private readonly fieldsView = new DataView(this.fields.buffer);

  /** @param parent the hasher of the store's parent, with no change left to digest */
  constructor(
    private readonly store: AccountStore,
    private readonly parent?: StateHasher,
  ) {
    this.root = new TreeNode(parent?.root);
    this.markChanged(store.entries());
  }

  /** Tells the hasher that these entries may have changed. */
  markChanged(entries: AccountEntry[]): void {
    for (const entry of entries) {
      const prefix = this.store.keyPrefix(entry);
      const members = this.members.get(prefix);
      const place = members?.indexOf(entry) ?? -1;
      const isMember = this.store.isNeeded(entry);
      if (members === undefined) this.members.set(prefix, isMember ? [entry] : []);
      else if (place < 0 && isMember) this.insertInOrder(members, entry);
      else if (place >= 0 && !isMember) members.splice(place, 1);
      this.changed.add(prefix);
    }
  }

  /** The store has been compacted. */
  relocate(forward: Forward): void {
    for (const [prefix, members] of this.members) this.members.set(prefix, members.map(forward));
  }

  digest(): string {
    const changedBranches = new Map<number, TreeNode>();
    for (const prefix of this.changed) {
      const branch = this.branches[prefix >>> 8] ?? new TreeNode(this.parent?.branchOf(prefix >>> 8));
      this.branches[prefix >>> 8] = branch;
      branch.set(prefix & 255, this.hashLeaf(prefix));
      changedBranches.set(prefix >>> 8, branch);
    }
    this.changed.clear();
    for (const [byte, branch] of changedBranches)
      this.root.set(byte, branch.isEmpty ? undefined : branch.digest());
    return encodeBase58(Buffer.from(this.root.digest(), "binary"));
  }

  private insertInOrder(members: AccountEntry[], entry: AccountEntry): void {
    let at = members.length;
    for (; at > 0 && this.store.compareKeys(members[at - 1], entry) > 0; at--) members[at] = members[at - 1];
    members[at] = entry;
  }

  private branchOf(byte: number): TreeNode | undefined {
    return this.branches[byte] ?? this.parent?.branchOf(byte);
  }

  /** Writes a leaf's entries, in order, each with its store. Of equal addresses, the nearest store's remains. */
  private collect(prefix: number, leafEntries: AccountEntry[], leafStores: AccountStore[]): number {
    const { store } = this;
    const members = this.members.get(prefix) ?? [];
    let count = this.parent?.collect(prefix, leafEntries, leafStores) ?? 0;
    let at = 0;
    for (const entry of members) {
      while (at < count && store.compareKeys(entry, leafEntries[at], leafStores[at]) > 0) at++;
      if (at === count || store.compareKeys(entry, leafEntries[at], leafStores[at]) < 0) {
        for (let last = count++; last > at; last--) {
          leafEntries[last] = leafEntries[last - 1];
          leafStores[last] = leafStores[last - 1];
        }
      }
      leafEntries[at] = entry;
      leafStores[at++] = store;
    }
    return count;
  }

  private hashLeaf(prefix: number): Digest | undefined {
    const { fields, leafEntries, leafStores } = this;
    // The usual leaf is a small account or two, for which a hash object is not worth making.
    let leaf: Hash | undefined;
    let used = 0;
    for (let at = 0, count = this.collect(prefix, leafEntries, leafStores); at < count; at++) {
      const entry = leafEntries[at];
      const store = leafStores[at];
      if (!store.exists(entry)) continue;
      const data = store.isPlain(entry) ? PLAIN_BODY.data : store.data(entry);
      used = this.writeFields(store, entry, used);
      if (used + data.length + Field.SIZE <= fields.length) {
        fields.set(data, used);
        used += data.length;
        continue;
      }
      leaf = (leaf ?? createHash("sha256")).update(fields.subarray(0, used)).update(data);
      used = 0;
    }
    if (leaf === undefined && used === 0) return undefined;
    const rest = fields.subarray(0, used);
    return leaf === undefined ? hash("sha256", rest, "binary") : leaf.update(rest).digest("binary");
  }

  /** Returns where the account's data, which follows the fields, goes. */
  private writeFields(store: AccountStore, entry: AccountEntry, at: number): number {
    const { fieldsView, words } = this;
    store.copyKey(entry, words);
    store.copyOwner(entry, words, Field.OWNER / 4);
    store.readBalance(entry, words, Field.LAMPORTS / 4);
    for (let word = 0; word < words.length; word++) fieldsView.setInt32(at + 4 * word, words[word], true);
    fieldsView.setUint8(at + Field.EXECUTABLE, store.isExecutable(entry) ? 1 : 0);
    fieldsView.setUint32(at + Field.LENGTH, store.dataLength(entry), true);
    return at + Field.SIZE;
  }
}
