// Cameras and the sequence of draws, by the simulator's rules (docs/metrics.md), for a mesh in the unit ball.

/**
 * @import {Drawing, PackedMesh, Vector, View} from './data.js'
 *
 * @typedef {object} Camera
 * @property {boolean} perspective
 * @property {Vector} eye
 * @property {Vector} right
 * @property {Vector} up
 * @property {Vector} back
 * @property {Float32Array} matrix To clip space, column by column.
 *
 * @typedef {object} Call The start of a draw, or all of it.
 * @property {number} draw
 * @property {number} count
 */

/** @type {(a: Vector, b: Vector) => number} */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
/** @type {(a: Vector, b: Vector) => Vector} */
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
/** @type {(a: Vector, factor: number) => Vector} */
const times = (a, factor) => [a[0] * factor, a[1] * factor, a[2] * factor];
/** @type {(a: Vector, b: Vector, factor: number) => Vector} */
export const along = (a, b, factor) => [a[0] + b[0] * factor, a[1] + b[1] * factor, a[2] + b[2] * factor];
/** @type {(a: Vector) => Vector} */
export const normalize = a => times(a, 1 / Math.hypot(...a));

/**
 * @param {View} view
 * @param {number} zoom
 * @returns {Camera}
 */
export function makeCamera(view, zoom) {
  const back = normalize(view.direction);
  const right = normalize(cross(view.up ?? (Math.abs(back[1]) > 0.999 ? [0, 0, 1] : [0, 1, 0]), back));
  const up = cross(back, right);
  const perspective = view.eye ? !view.halfWidth : view.distance > 0;
  const eye = view.eye ?? times(back, perspective ? view.distance : 2);
  const scale = zoom * (view.halfWidth ? 1 / view.halfWidth : view.eye ? 1 / Math.tan(view.fieldOfView * Math.PI / 360)
    : perspective ? Math.sqrt(view.distance ** 2 - 1) : 1);
  const centre = dot(eye, back);
  const near = Math.max(centre - 1.01, 1 / 1024);
  const far = centre > 1.02 ? centre + 1.01 : Math.max(centre + 1.01, 2 * near);
  /** @type {(axis: Vector, factor: number, offset: number) => number[]} */
  const row = (axis, factor, offset) => [...times(axis, factor), offset - factor * dot(axis, eye)];
  const sum = (far + near) / (far - near);
  const rows = [
    row(right, scale, 0),
    row(up, scale, 0),
    perspective ? row(back, -sum, -2 * far * near / (far - near)) : row(back, -2 / (far - near), -sum),
    perspective ? row(back, -1, 0) : [0, 0, 0, 1],
  ];
  const matrix = Float32Array.from({length: 16}, (_, i) => rows[i % 4][Math.floor(i / 4)]);
  return {perspective, eye, right, up, back, matrix};
}

/**
 * The view after a turn, in radians. It stops short of the poles, where the camera's axes jump.
 * @param {View} view
 * @param {number} across
 * @param {number} down
 * @returns {View}
 */
export function turned(view, across, down) {
  const [x, y, z] = normalize(view.direction);
  // What is under the pointer follows it, whether the eye circles the mesh or stands in it.
  const sign = view.eye ? -0.5 : 1;
  const azimuth = Math.atan2(x, z) - sign * across;
  const height = Math.max(-1.5, Math.min(1.5, Math.asin(y) + sign * down));
  // Rounded as viewLine shows it, so that the line gives this very view.
  const round = (/** @type {number} */ value) => Number(value.toFixed(4));
  const flat = Math.cos(height);
  const [east, south] = [round(flat * Math.sin(azimuth)), round(flat * Math.cos(azimuth))];
  return {...view, up: undefined, direction: [east, round(Math.sin(height)), south]};
}

/**
 * The view as a line of a view file.
 * @param {View} view
 * @param {PackedMesh} mesh
 */
export function viewLine(view, mesh) {
  if (!view.eye || view.halfWidth) return view.direction.map(value => value.toFixed(4)).join(' ');
  const eye = along(mesh.centre, view.eye, mesh.radius);
  const numbers = [...eye, ...along(eye, view.direction, -mesh.radius), view.fieldOfView];
  return numbers.map(value => Number(value.toPrecision(10))).join(' ');
}

/**
 * The calls that draw the first `triangles`, in the engine's sequence.
 * @param {Drawing} drawing
 * @param {Camera} camera
 * @param {number} triangles
 * @returns {Call[]}
 */
export function callsOf({mesh, order, centres}, camera, triangles) {
  const keys = mesh.draws.map((draw, number) => {
    const toEye = along(camera.eye, centres[number], -1);
    const distance = camera.perspective ? Math.hypot(...toEye) : dot(toEye, camera.back);
    const group = draw.blended ? mesh.draws.length : order.sequence === 'material' ? draw.material : 0;
    return {number, group, distance: draw.blended ? -distance : distance};
  });
  if (order.sequence !== 'stored') keys.sort((a, b) => a.group - b.group || a.distance - b.distance);
  const calls = [];
  let left = triangles;
  for (const {number} of keys) {
    const count = Math.min(left, mesh.draws[number].count);
    if (count > 0) calls.push({draw: number, count});
    left -= count;
  }
  return calls;
}
