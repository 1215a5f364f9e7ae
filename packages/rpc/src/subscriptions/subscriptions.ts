import type { Chain } from "../chain.js";
import { Backlog } from "../protocol/backlog.js";
import { invalidParams, RpcError, RpcErrorCode } from "../protocol/errors.js";
import { answer, type Dispatch, type Method, type Methods, toJson } from "../protocol/json-rpc.js";
import { Limit } from "../protocol/limits.js";
import type { Param } from "../protocol/params.js";
import { versionInfo } from "../protocol/version.js";
import { Outbox, type Socket } from "./outbox.js";
import { type Topic, topicsOf } from "./topics.js";

/** web3.js drops a notification that arrives in one packet with the reply to its subscription. */
const FIRST_POLL_MS = 5;
/** A notification of this size is kept once for all its subscribers. A smaller one is cheaper to copy. */
const SHARED_BYTES = 16 * 1024;

/** One connection. */
export interface Subscriber {
  /** Handles a message from the client. */
  receive(text: string): void;
  close(): void;
}

interface Subscription {
  readonly id: number;
  readonly name: string;
  /** Equal for subscriptions that are sent the same results. */
  readonly key: string;
  readonly topic: Topic;
  readonly ofConnection: Map<number, Subscription>;
  /** Undefined until the client has been told the id. */
  outbox: Outbox | undefined;
}

/** All connections' subscriptions. */
export class Subscriptions {
  private readonly all = new Set<Subscription>();
  /** New ones whose only result may exist already. */
  private readonly unpolled = new Set<Subscription>();
  private readonly backlog = new Backlog(Limit.UNREAD_NOTIFICATION_BYTES);
  private wide = 0;
  private lastId = 0;
  private timer: NodeJS.Timeout | undefined = undefined;

  constructor(
    private readonly chain: Chain,
    private readonly reporting: Omit<Dispatch, "methods">,
  ) {
    chain.observe({
      block: () => this.notify(this.all),
      restore: () =>
        this.notify([...this.all].filter(({ name }) => name === "account" || name === "program")),
    });
  }

  get size(): number {
    return this.all.size;
  }

  connect(socket: Socket): Subscriber {
    const own = new Map<number, Subscription>();
    const fresh: Subscription[] = [];
    const removeAll = (): void => own.forEach(this.remove);
    const outbox = new Outbox(socket, this.backlog, () => this.chain.durable(), removeAll);
    const dispatch = { ...this.reporting, methods: this.methodsFor(own, fresh) };
    const respond = async (text: string): Promise<void> => {
      const reply = await answer(text, dispatch);
      if (reply !== undefined) outbox.send(reply);
      const added = fresh.splice(0).filter(({ id }) => own.has(id));
      for (const subscription of added) subscription.outbox = outbox;
      for (const subscription of added) if (subscription.topic.once) this.unpolled.add(subscription);
      if (this.unpolled.size > 0) this.notifySoon();
    };
    let turn = Promise.resolve();
    return {
      receive(text) {
        turn = turn.then(() => respond(text));
      },
      close() {
        outbox.close();
        turn = turn.then(removeAll);
      },
    };
  }

  private methodsFor(own: Map<number, Subscription>, fresh: Subscription[]): Methods {
    const methods: Methods = { ping: () => null, getVersion: () => versionInfo() };
    for (const [name, open] of Object.entries(topicsOf(this.chain))) {
      const subscribe: Method = async (...params) => {
        const topic = await open(...params);
        const subscription = {
          id: ++this.lastId,
          name,
          key: name + toJson(params.map(({ value }) => value)),
          topic,
          ofConnection: own,
          outbox: undefined,
        };
        this.add(subscription);
        fresh.push(subscription);
        return subscription.id;
      };
      methods[`${name}Subscribe`] = Object.defineProperty(subscribe, "length", { value: open.length });
      methods[`${name}Unsubscribe`] = (id: Param) => {
        const subscription = own.get(id.integer());
        if (subscription?.name !== name) throw invalidParams("Invalid subscription id.");
        this.remove(subscription);
        return true;
      };
    }
    return methods;
  }

  private add(subscription: Subscription): void {
    const { id, topic, ofConnection } = subscription;
    const limits: [number, number, string][] = [
      [ofConnection.size, Limit.SUBSCRIPTIONS_PER_CONNECTION, "subscriptions on one connection"],
      [this.all.size, Limit.SUBSCRIPTIONS, "subscriptions"],
      [topic.wide ? this.wide : 0, Limit.WIDE_SUBSCRIPTIONS, "subscriptions to programs, logs and blocks"],
    ];
    for (const [count, most, what] of limits) {
      if (count >= most)
        throw new RpcError(RpcErrorCode.INTERNAL_ERROR, `Subscription refused: the limit is ${most} ${what}`);
    }
    ofConnection.set(id, subscription);
    this.all.add(subscription);
    if (topic.wide) this.wide++;
  }

  private readonly remove = (subscription: Subscription): void => {
    if (!subscription.ofConnection.delete(subscription.id)) return;
    this.all.delete(subscription);
    this.unpolled.delete(subscription);
    if (subscription.topic.wide) this.wide--;
  };

  private notifySoon(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.notify(this.unpolled);
      this.unpolled.clear();
    }, FIRST_POLL_MS);
  }

  private notify(subscriptions: Iterable<Subscription>): void {
    const byKey = new Map<string, Subscription[]>();
    for (const subscription of subscriptions) {
      if (subscription.outbox === undefined) continue;
      const equals = byKey.get(subscription.key);
      if (equals) equals.push(subscription);
      else byKey.set(subscription.key, [subscription]);
    }
    for (const equals of byKey.values()) this.notifyEquals(equals);
  }

  /** Subscriptions with the same parameters are polled and encoded once. */
  private notifyEquals(equals: Subscription[]): void {
    const [{ name, topic }] = equals;
    const isOpen = ({ id, ofConnection }: Subscription): boolean => ofConnection.has(id);
    if (!equals.some(isOpen)) return;
    const results = topic.poll(this.chain.confirmed.slot);
    for (const result of results) {
      const head = `{"jsonrpc":"2.0","method":"${name}Notification","params":{"result":${toJson(result)}`;
      const shared = equals.length > 1 && head.length >= SHARED_BYTES ? Buffer.from(head) : undefined;
      for (const { id, outbox } of equals)
        outbox?.send(`${shared ? "" : head},"subscription":${id}}}`, shared);
      if (!equals.some(isOpen)) return;
    }
    if (topic.once && results.length > 0) equals.forEach(this.remove);
  }
}
