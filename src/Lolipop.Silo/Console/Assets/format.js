/** Numbers and times as the console writes them. */

const LOCALE = "en";
const whole = new Intl.NumberFormat(LOCALE);
const decimals = new Intl.NumberFormat(LOCALE, { minimumFractionDigits: 3, maximumFractionDigits: 3 });
const digits = new Intl.NumberFormat(LOCALE, { maximumSignificantDigits: 3 });
const share = new Intl.NumberFormat(LOCALE, { style: "percent", maximumFractionDigits: 1 });

/** @param {number} value */
export const count = (value) => whole.format(value);

/** @param {number} value @param {string} noun */
export const plural = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

/** Three decimals, or three digits for a small value such as a click rate. @param {number | null | undefined} value */
export function number(value) {
  if (value === null || value === undefined) {
    return "–";
  }

  const size = Math.abs(value);
  return size < 1e-9 ? "0" : (size < 0.01 ? digits : decimals).format(value).replace("-", "−");
}

/** @param {number} value */
export const signed = (value) => (value > 0 ? "+" : "") + number(value);

/** @param {number} value */
export const percent = (value) =>
  (value > 0 && value < 0.001 ? "<0.1%" : value > 0.999 && value < 1 - 1e-9 ? ">99.9%" : share.format(value));

/** Names a moment as finely as a chart of this span needs. @param {number} time @param {number} spanMs */
export function moment(time, spanMs) {
  const hours = spanMs / 3_600_000;
  /** @type {Intl.DateTimeFormatOptions} */
  const day = hours > 20 ? { month: "short", day: "numeric" } : {};
  /** @type {Intl.DateTimeFormatOptions} */
  const clock = hours > 150 ? {} : { hour: "2-digit", minute: "2-digit", second: hours < 0.25 ? "2-digit" : undefined };
  return new Date(time).toLocaleString(LOCALE, { ...day, ...clock, hourCycle: "h23" });
}
