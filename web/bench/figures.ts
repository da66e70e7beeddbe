/** The median, the 99th percentile and the largest of some times. */
export function spread(timesMs: readonly number[]): string {
  const sorted = Float64Array.from(timesMs).sort();
  const at = (share: number) => (sorted[Math.ceil(share * sorted.length) - 1] ?? NaN).toFixed(1);
  return `median ${at(0.5)} ms, p99 ${at(0.99)} ms, max ${at(1)} ms`;
}
