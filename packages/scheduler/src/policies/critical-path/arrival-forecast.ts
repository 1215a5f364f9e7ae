// Times are in slots.
/** Arrivals are forgotten at this time constant. */
const MEMORY = 2;
/** The first arrivals are taken to be those of at least this long. */
const MIN_OBSERVED = 1 / 200;
/** Traffic has stopped after this long without an arrival, and twice the longest recent gap. */
const MIN_SILENCE = 1 / 50;
/** The sums are renewed after this long, or once the arrivals not in them are this share of all. */
const REFRESH_TIME = 1 / 128;
const REFRESH_SHARE = 1 / 16;

/** Values within about 2% of each other share a bucket. */
const BUCKETS_PER_DOUBLING = 32;
const LEAST_VALUE_EXPONENT = -10;
const BUCKETS = 32 * BUCKETS_PER_DOUBLING;

function bucketOf(value: number): number {
  const bucket = Math.floor(BUCKETS_PER_DOUBLING * (Math.log2(value) - LEAST_VALUE_EXPONENT));
  return Math.max(0, Math.min(BUCKETS - 1, bucket));
}

/** Expects transactions to go on arriving as they recently have. A value is fees per expected cost. */
export class ArrivalForecast {
  /** How long the traffic has lasted since it began, or last stopped. */
  duration = 0;
  private readonly costs = new Float64Array(BUCKETS);
  /** Per bucket: the cost per slot that arrives in it and those above. */
  private readonly rates = new Float64Array(BUCKETS + 1);
  /** The time and the number of arrivals that `costs` stands for. They fade as it does. */
  private observed = 0;
  private count = 0;
  private timeSinceRefresh = 0;
  private countSinceRefresh = 0;
  private gap = 0;
  private longestGap = 0;

  get hasStopped(): boolean {
    return this.gap > Math.max(MIN_SILENCE, 2 * this.longestGap);
  }

  advance(time: number, hasArrivals: boolean): void {
    this.timeSinceRefresh += time;
    this.gap += time;
    this.duration = this.hasStopped ? 0 : this.duration + time;
    if (!hasArrivals) return;
    // A pause of slots says nothing of the gaps within the traffic that follows it.
    if (this.gap < 1) this.longestGap = Math.max(this.longestGap, this.gap);
    this.gap = 0;
  }

  add(value: number, cost: number): void {
    this.costs[bucketOf(value)] += cost;
    this.countSinceRefresh++;
  }

  /** Call before asking for rates. */
  refresh(): void {
    if (this.timeSinceRefresh < REFRESH_TIME && this.countSinceRefresh <= REFRESH_SHARE * this.count) return;
    const { costs, rates } = this;
    const kept = Math.exp(-this.timeSinceRefresh / MEMORY);
    this.observed = this.observed * kept + MEMORY * (1 - kept);
    this.count = this.count * kept + this.countSinceRefresh;
    this.longestGap *= kept;
    this.timeSinceRefresh = this.countSinceRefresh = 0;
    const perSlot = 1 / Math.max(MIN_OBSERVED, this.observed);
    for (let bucket = BUCKETS - 1; bucket >= 0; bucket--) {
      costs[bucket] *= kept;
      rates[bucket] = rates[bucket + 1] + costs[bucket] * perSlot;
    }
  }

  /** The cost per slot that is expected to arrive with about `value` or more. */
  rateFrom(value: number): number {
    return this.hasStopped ? 0 : this.rates[bucketOf(value)];
  }

  /** The same for clearly more than `value`. */
  rateAbove(value: number): number {
    return this.hasStopped ? 0 : this.rates[bucketOf(value) + 1];
  }
}
