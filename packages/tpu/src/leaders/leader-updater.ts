/** Tells a {@link TpuClient} where to send. It is called often, so it must answer from cached state. */
export interface LeaderUpdater {
  /** The TPU addresses (`ip:port`) of up to `count` leaders, the present one first. They may repeat. */
  nextLeaders(count: number): readonly string[];
}
