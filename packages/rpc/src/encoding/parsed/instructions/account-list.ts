type Named = Record<string, string>;

/** An instruction's accounts, which a parser names from first to last. It throws when one that it needs is missing. */
export class AccountList {
  private readonly addresses: string[];

  constructor(addresses: readonly string[]) {
    this.addresses = [...addresses];
  }

  /** How many have no name yet. */
  get left(): number {
    return this.addresses.length;
  }

  require(count: number): this {
    if (this.left < count) throw new RangeError("the instruction has too few accounts");
    return this;
  }

  /** @param names separated by spaces */
  take(names: string): Named {
    const list = names.split(" ");
    const taken = this.first(list.length);
    return Object.fromEntries(list.map((name, at) => [name, taken[at]]));
  }

  /** Nothing, unless all of them are there. */
  optional(names: string): Named {
    return this.left >= names.split(" ").length ? this.take(names) : {};
  }

  orNull(name: string): Record<string, string | null> {
    return { [name]: this.addresses.shift() ?? null };
  }

  /** Nothing, unless the next account is `address`. */
  takeIfNext(address: string, names: string): Named {
    return this.addresses[0] === address ? this.take(names) : {};
  }

  first(count: number): string[] {
    return this.require(count).addresses.splice(0, count);
  }

  last(count: number): string[] {
    return this.require(count).addresses.splice(this.left - count);
  }

  rest(): string[] {
    return this.addresses.splice(0);
  }

  /** A token program's authority: one signer, or a multisig and its signers. */
  authority(name: string, multisig = `multisig${name[0].toUpperCase()}${name.slice(1)}`): object {
    return this.left > 1 ? { ...this.take(multisig), signers: this.rest() } : this.take(name);
  }

  /** The accounts that `names` lists, of which the last is a token program's authority. */
  signed(names: string): object {
    const end = names.lastIndexOf(" ");
    return { ...this.take(names.slice(0, end)), ...this.authority(names.slice(end + 1)) };
  }
}
