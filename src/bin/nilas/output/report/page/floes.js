// Where the floes are at one time, and where they have been.

/** @typedef {{id: string, centre: Pair, outline: Pair[], sighted: boolean}} Floe */
/** @typedef {{floes: Floe[], trails: Pair[][], crosses: Pair[]}} Ice */

/** The track without the jumps of a wrapping box or a wrapping angle. @param {Track} track @returns {Track} */
function unwrapped(track) {
  /** @type {TrackPoint[]} */
  const points = [];
  for (const point of track.points) {
    const [time, [x, y], degrees, sighted] = point;
    const [, [lastX, lastY], lastDegrees] = points.at(-1) ?? point;
    const { period } = RUN;
    points.push([
      time,
      period ? [lastX + shortest(x - lastX, period), lastY + shortest(y - lastY, period)] : [x, y],
      lastDegrees + shortest(degrees - lastDegrees, 360),
      sighted,
    ]);
  }
  return { ...track, points };
}

const TRACKS = RUN.tracks.filter(({ points }) => points.length > 0).map(unwrapped);

/** The floe at `time`, between the points of its track or at the nearer end. @param {Track} track @param {number} time @returns {Floe} */
function floeAt({ id, outline, points }, time) {
  const next = points.findIndex(([when]) => when >= time);
  const after = points[next < 0 ? points.length - 1 : next];
  const before = next > 0 ? points[next - 1] : after;
  const share = before === after ? 0 : (time - before[0]) / (after[0] - before[0]);
  const [x, y] = [0, 1].map((i) => mix(before[1][i], after[1][i], share));
  const angle = (mix(before[2], after[2], share) * Math.PI) / 180;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return {
    id,
    centre: [x, y],
    outline: outline.map(([a, b]) => [x + a * cos - b * sin, y + a * sin + b * cos]),
    sighted: [before, after].some(
      ([when, , , sighted]) => sighted && Math.abs(when - time) <= HALF_STEP,
    ),
  };
}

/** The shifts that bring some of `points` into the box. @param {Pair[]} points @returns {Pair[]} */
function images(points) {
  const { period } = RUN;
  if (!period) return [[0, 0]];
  const [across, up] = [0, 1].map((i) => {
    const boxes = new Set(points.map((point) => Math.floor(point[i] / period)));
    return [...boxes].map((box) => -box * period);
  });
  return across.flatMap((x) => up.map((y) => /** @type {Pair} */ ([x, y])));
}

/** @param {Pair[]} points @param {Pair} shift @returns {Pair[]} */
const shifted = (points, [right, up]) => points.map(([x, y]) => [x + right, y + up]);

/** What the maps show at `time`, with trails `duration` seconds long. @param {number} time @param {number} duration */
function iceAt(time, duration) {
  /** @type {Ice} */
  const ice = { floes: [], trails: [], crosses: [] };
  for (const track of TRACKS) {
    const [start, end] = [track.points[0][0], track.points[track.points.length - 1][0]];
    if (start > time + HALF_STEP || end < time - Math.max(duration, HALF_STEP)) continue;
    const floe = floeAt(track, time);
    if (end >= time - HALF_STEP) {
      for (const shift of images([floe.centre, ...floe.outline])) {
        ice.floes.push({
          ...floe,
          centre: shifted([floe.centre], shift)[0],
          outline: shifted(floe.outline, shift),
        });
      }
    }
    const passed = track.points.filter(([when]) => when >= time - duration && when < time);
    const trail = [...passed.map(([, position]) => position), floe.centre];
    if (passed.length > 0) ice.trails.push(...images(trail).map((shift) => shifted(trail, shift)));
  }
  for (const { time: when, position } of RUN.statistics.setAside) {
    if (position && when !== null && Math.abs(when - time) <= HALF_STEP) {
      ice.crosses.push(...shifted([position], images([position])[0]));
    }
  }
  return ice;
}
