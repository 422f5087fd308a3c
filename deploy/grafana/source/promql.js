// The few shapes of query that the dashboards use.

/**
 * Queries on the series that match some labels, grouped by another.
 * @param {string} labels Matchers that every query gets, beside the deployment's.
 * @param {string} by
 */
export function scope(labels, by) {
  /** @type {(metric: string, more?: string) => string} */
  const select = (metric, more = "") => `${metric}{${['job="$job"', labels, more].filter(Boolean).join(", ")}}`;

  /** @type {(counter: string, more?: string, groups?: string) => string} */
  const rate = (counter, more = "", groups = by) =>
    `sum${groups && ` by (${groups})`} (rate(${select(counter, more)}[$__rate_interval]))`;

  return {
    select,

    /** Events a second. Each is counted on one silo, so silos add up. */
    rate,

    /**
     * A gauge. While a grain moves, two silos may report it for one scrape, so silos must not add up.
     * @type {(name: string, more?: string) => string}
     */
    gauge: (name, more) => `max by (${by}) (${select(name, more)})`,

    /** @type {(histogram: string) => string} */
    mean: (histogram) => ratio(rate(`${histogram}_sum`), rate(`${histogram}_count`)),

    /** @type {(q: number, histogram: string, more?: string) => string} */
    quantile: (q, histogram, more) =>
      `histogram_quantile(${q}, ${rate(`${histogram}_bucket`, more, ["le", by].filter(Boolean).join(", "))})`,
  };
}

/**
 * A quotient that leaves a gap where nothing happened.
 * @param {string} part
 * @param {string} whole
 */
export const ratio = (part, whole) => `${part} / (${whole} > 0)`;
