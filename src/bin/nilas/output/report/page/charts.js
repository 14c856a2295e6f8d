// Line and bar charts, as SVG.

/**
 * @typedef {{name: string, colour: string, x: number[], y: Series, bars?: boolean, dashed?: boolean}} Curve
 * @typedef {{range: Pair, ticks: [number, string][], label: string}} HorizontalAxis
 */

const [BLUE, RED, GREY] = ["#1f6aa5", "#d1392b", "#7b8995"];
const PLOT = { left: 60, right: 584, top: 10, bottom: 160, width: 620, height: 198 };

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** @param {number} value @param {Pair} range @param {number} from @param {number} to */
const scaled = (value, [low, high], from, to) => mix(from, to, (value - low) / (high - low));

/** The axis that all the charts over time share. @returns {HorizontalAxis} */
function timeAxis() {
  const times = [...TIMES, ...RUN.statistics.cycles.map(({ time }) => time)];
  const [start, end] = [Math.min(...times) - HALF_STEP, Math.max(...times) + HALF_STEP];
  const least = (end - start) / 6;
  const step =
    [1, 3, 6, 12].map((hours) => hours * 3600).find((seconds) => seconds >= least) ??
    DAY * Math.max(roundStep(least / DAY), 1);
  /** @param {number} time */
  const text = (time) => (step < DAY ? dateAndTime(time).slice(5) : dateAndTime(time).slice(0, 10));
  return {
    range: [start, end],
    ticks: multiples(start, end, step).map((time) => [time, text(time)]),
    label: "UTC",
  };
}

/** @param {Curve} curve @param {(x: number) => number} across @param {(y: number) => number} up */
function drawCurve({ x, y, colour, bars, dashed }, across, up) {
  const points = y.flatMap((value, i) => (value === null ? [] : [[across(x[i]), up(value)]]));
  if (bars) {
    const gaps = points.slice(1).map(([right], i) => right - points[i][0]);
    const width = clamp(0.8 * Math.min(...gaps), 1, 24);
    return shape("path", {
      d: points.map(([a, b]) => `M${a} ${up(0)}V${b}`).join(""),
      stroke: colour,
      "stroke-width": width,
    });
  }
  const line = {
    points: points.join(" "),
    fill: "none",
    stroke: colour,
    "stroke-width": 1.6,
    "stroke-dasharray": dashed ? "5 4" : "none",
  };
  const dots =
    dashed || points.length > 60
      ? []
      : points.map(([cx, cy]) => shape("circle", { cx, cy, r: 2, fill: colour }));
  return shape("g", {}, shape("polyline", line), ...dots);
}

/** @param {string} title @param {HorizontalAxis} axis @param {Curve[]} curves */
function chart(title, axis, curves) {
  const values = curves.flatMap(({ y }) => y.map((value) => value ?? 0));
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values) || 1];
  const step = roundStep((most - least) / 5);
  /** @type {Pair} */
  const range = [step * Math.floor(least / step), step * Math.ceil(most / step)];
  /** @param {number} x */
  const across = (x) => scaled(x, axis.range, PLOT.left, PLOT.right);
  /** @param {number} y */
  const up = (y) => scaled(y, range, PLOT.bottom, PLOT.top);
  const svg = shape("svg", {
    viewBox: `0 0 ${PLOT.width} ${PLOT.height}`,
    role: "img",
    "aria-label": title,
  });
  for (const y of multiples(...range, step)) {
    svg.append(
      shape("path", { class: "grid", d: `M${PLOT.left} ${up(y)}H${PLOT.right}` }),
      shape("text", { x: PLOT.left - 6, y: up(y) + 4, "text-anchor": "end" }, figure(y)),
    );
  }
  for (const [x, text] of axis.ticks) {
    svg.append(
      shape("path", { stroke: GREY, d: `M${across(x)} ${PLOT.bottom}v4` }),
      shape("text", { x: across(x), y: PLOT.bottom + 17, "text-anchor": "middle" }, text),
    );
  }
  svg.append(
    shape(
      "text",
      { x: (PLOT.left + PLOT.right) / 2, y: PLOT.height - 4, "text-anchor": "middle" },
      axis.label,
    ),
    ...curves.map((curve) => drawCurve(curve, across, up)),
  );
  if (axis === TIME_AXIS) svg.append(shape("path", { class: "cursor" }));
  const keys = curves
    .filter(({ name }) => name)
    .map(({ name, colour }) => {
      const key = element("small", name);
      key.className = "key";
      key.style.setProperty("--colour", colour);
      return key;
    });
  return element("figure", element("figcaption", title, ...keys), svg);
}

const TIME_AXIS = timeAxis();

/** Marks the maps' time on the charts. @param {number} time */
function moveCursors(time) {
  const x = scaled(time, TIME_AXIS.range, PLOT.left, PLOT.right);
  for (const cursor of document.querySelectorAll(".cursor"))
    cursor.setAttribute("d", `M${x} ${PLOT.top}V${PLOT.bottom}`);
}

/** A dashed line at 1 over the whole run. @param {string} name @returns {Curve} */
const unity = (name) => ({ name, colour: GREY, x: TIME_AXIS.range, y: [1, 1], dashed: true });

/** @param {{correlation: Series, rmse: Series}} skill */
function skillCharts({ correlation, rmse }) {
  return [
    chart("Speed correlation", TIME_AXIS, [
      unity("perfect"),
      { name: "", colour: BLUE, x: TIMES, y: correlation },
    ]),
    chart("Speed RMSE over the truth’s standard deviation", TIME_AXIS, [
      { name: "", colour: BLUE, x: TIMES, y: rmse },
    ]),
  ];
}

function histogramChart() {
  const { reach, counts } = RUN.statistics.histogram;
  const width = (2 * reach) / counts.length;
  const total = counts.reduce((sum, count) => sum + count);
  const smooth = multiples(-reach, reach, 0.1);
  const normal = smooth.map(
    (x) => (total * width * Math.exp((-x * x) / 2)) / Math.sqrt(2 * Math.PI),
  );
  /** @type {HorizontalAxis} */
  const axis = {
    range: [-reach, reach],
    ticks: multiples(-reach, reach, 1).map((x) => [x, figure(x)]),
    label: "standard deviations along x and y; the end bars include all beyond",
  };
  return chart("Innovations by size", axis, [
    {
      name: "count",
      colour: BLUE,
      x: counts.map((_, bin) => (bin + 0.5) * width - reach),
      y: counts,
      bars: true,
    },
    { name: "expected", colour: INK, x: smooth, y: normal, dashed: true },
  ]);
}

function innovationCharts() {
  const { cycles } = RUN.statistics;
  const x = cycles.map(({ time }) => time);
  /** @param {"actual" | "expected"} which */
  const kilometres = (which) =>
    cycles.map((cycle) => cycle[which]).map((metres) => metres && metres / 1000);
  return [
    chart("RMS innovation (km)", TIME_AXIS, [
      { name: "expected", colour: GREY, x, y: kilometres("expected"), dashed: true },
      { name: "actual", colour: BLUE, x, y: kilometres("actual") },
    ]),
    chart("χ² per observation", TIME_AXIS, [
      unity("consistent"),
      { name: "", colour: BLUE, x, y: cycles.map(({ chiSquare }) => chiSquare) },
    ]),
    histogramChart(),
    chart("Sightings", TIME_AXIS, [
      {
        name: "rejected",
        colour: RED,
        x,
        y: cycles.map(({ used, rejected }) => used + rejected),
        bars: true,
      },
      { name: "used", colour: BLUE, x, y: cycles.map(({ used }) => used), bars: true },
    ]),
  ];
}
