/** The learner's and the holdout's mean return over time, drawn at the size of its box so that text stays legible. */
/** @import { Period } from "./api.js" */

import { html, show, svg } from "./dom.js";
import { moment, number, plural } from "./format.js";
import { empty } from "./widgets.js";

/**
 * @typedef {{ time: number, mean: number, episodes: number }} Point
 * @typedef {{ name: string, colour: string, points: Point[] }} Series
 */

const MARGIN = { top: 10, right: 12, bottom: 26, left: 46 };
const POINTS = 20;
const EPISODES_IN_FIRST_POINT = 30;
const EPISODES_IN_POINT = 100;

export function returnChart() {
  const [plot, legend] = [html("div", { class: "plot" }), html("ul", { class: "legend" })];
  /** @type {Series[]} */
  let series = [];
  const draw = () =>
    show(plot, series.length > 0 ? figure(series, plot.clientWidth, plot.clientHeight) : empty("No episode has closed yet."));
  new ResizeObserver(draw).observe(plot);
  return {
    element: html("div", { class: "chart" }, plot, legend),
    /** @param {Period[]} periods */
    update(periods) {
      /** @param {(period: Period) => [number | null, number]} read */
      const points = (read) => pool(periods.flatMap((period) => {
        const [mean, episodes] = read(period);
        return mean === null ? [] : [{ time: Date.parse(period.time), mean, episodes }];
      }));
      series = [
        { name: "Learner", colour: "var(--accent)", points: points((p) => [p.meanReturn, p.episodes]) },
        { name: "Holdout", colour: "var(--faint)", points: points((p) => [p.holdoutMeanReturn, p.holdoutEpisodes]) },
      ].filter((one) => one.points.length > 0);
      show(legend, ...series.map(({ name, colour }) => html("li", { "--colour": colour }, name)));
      draw();
    },
  };
}

/**
 * Joins neighbouring periods until each point has enough episodes to show a trend and not just noise.
 * The first points take fewer, because that is when a learner changes fastest.
 * @param {Point[]} points
 */
function pool(points) {
  const total = points.reduce((sum, point) => sum + point.episodes, 0);
  const [fewest, most] = [Math.min(EPISODES_IN_FIRST_POINT, total / 5), Math.max(EPISODES_IN_POINT, total / POINTS)];
  /** @type {Point[]} */
  const pooled = [];
  let seen = 0;
  for (const point of points) {
    const [last, wanted] = [pooled.at(-1), Math.min(most, Math.max(fewest, seen / 3))];
    if (last && (last.episodes < wanted || total - seen < wanted / 2)) {
      last.episodes += point.episodes;
      last.mean += (point.mean - last.mean) * point.episodes / last.episodes;
      last.time += (point.time - last.time) * point.episodes / last.episodes;
    } else {
      pooled.push({ ...point });
    }

    seen += point.episodes;
  }

  return pooled;
}

/** About five round values that span the data. @param {number[]} values */
function ticks(values) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const rough = (most - least || Math.abs(most) || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(least / step) - 1;
  return Array.from({ length: Math.floor(most / step) + 2 - first }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

/** @param {number[]} values @param {number} from @param {number} to @returns {(value: number) => number} */
function scale(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return (value) => from + (to - from) * (most > least ? (value - least) / (most - least) : 0.5);
}

/** @param {Series[]} series @param {number} width @param {number} height */
function figure(series, width, height) {
  const all = series.flatMap(({ points }) => points);
  const [times, levels] = [all.map(({ time }) => time), ticks(all.map(({ mean }) => mean))];
  const [x, y] = [scale(times, MARGIN.left, width - MARGIN.right), scale(levels, height - MARGIN.bottom, MARGIN.top)];
  const [start, span] = [Math.min(...times), Math.max(...times) - Math.min(...times)];

  const grid = levels.flatMap((level) => [
    svg("line", { x1: MARGIN.left, x2: width - MARGIN.right, y1: y(level), y2: y(level) }),
    svg("text", { "x": MARGIN.left - 8, "y": y(level) + 4, "text-anchor": "end" }, String(level)),
  ]);
  const dates = (span > 0 ? ["start", "middle", "end"] : ["middle"]).map((anchor, i) => {
    const time = start + span * i / 2;
    return svg("text", { "x": x(time), "y": height - 6, "text-anchor": anchor }, moment(time, span));
  });
  const lines = series.toReversed().map(({ name, colour, points }) => svg(
    "g",
    { "--colour": colour },
    svg("polyline", { points: points.map(({ time, mean }) => `${x(time)},${y(mean)}`).join(" ") }),
    ...points.map(({ time, mean, episodes }) => svg(
      "circle",
      { cx: x(time), cy: y(mean), r: 3 },
      svg("title", {}, `${name}: ${number(mean)} in ${plural(episodes, "episode")} around ${moment(time, span)}`),
    )),
  ));
  const summary = series.map(({ name, points }) => `${name} from ${number(points[0]?.mean)} to ${number(points.at(-1)?.mean)}.`);
  return svg("svg", { width, height, "role": "img", "aria-label": summary.join(" ") }, ...grid, ...dates, ...lines);
}
