// What a frame's pixels add up to, and their colours.
import {along, normalize} from './camera.js';

/**
 * @import {Drawing, Scale} from './data.js'
 * @import {Call, Camera} from './camera.js'
 * @import {Frame} from './renderer.js'
 */

const causes = 5, masked = 4;

/** @type {(frame: Frame, at: number, cause: number) => number} */
const countAt = ({extra, holes}, at, cause) => cause === masked ? holes[at] : extra[at + cause];

/**
 * The fragments of one cause that a covered pixel does not need. Where nothing is opaque, it needs the first that is
 * drawn: a discarded one, or else a blended one.
 * @param {Frame} frame
 * @param {number} at 4 × the pixel.
 * @param {number} cause
 */
function wastedAt(frame, at, cause) {
  const needed = frame.surface[at] > 0 ? -1 : frame.holes[at] > 0 ? masked : 0;
  return countAt(frame, at, cause) - (cause === needed ? 1 : 0);
}

/** @type {(frame: Frame, at: number) => number} */
export const shadedAt = ({surface, extra, holes}, at) =>
  (surface[at] > 0 ? 1 : 0) + extra[at] + extra[at + 1] + extra[at + 2] + extra[at + 3] + holes[at];

/**
 * A channel holds 255 at most, so with one that is `full` the counts are only lower bounds.
 * @param {Frame} frame
 */
export function totalsOf(frame) {
  const wasted = [0, 0, 0, 0, 0];
  let covered = 0, full = false;
  for (let at = 0; at < frame.surface.length; at += 4) {
    if (frame.surface[at + 1] === 0 && frame.holes[at] === 0) continue;
    ++covered;
    for (let cause = 0; cause < causes; ++cause) {
      wasted[cause] += wastedAt(frame, at, cause);
      full ||= countAt(frame, at, cause) === 255;
    }
  }
  return {covered, wasted, full, shaded: wasted.reduce((sum, count) => sum + count, covered)};
}

/**
 * For a pixel and the triangle that it shows, the place of its colour on the scale.
 * @param {string} kind
 * @param {number} colours
 * @param {{drawing: Drawing, calls: Call[], frame: Frame}} shown
 * @returns {(at: number, place: number) => number}
 */
function colourRule(kind, colours, {drawing, calls, frame}) {
  if (kind === 'overdraw') return at => Math.min(shadedAt(frame, at), colours) - 1;
  if (kind === 'misses') return (_, place) => drawing.misses[place];
  if (kind === 'causes') {
    return at => {
      let commonest = -1;
      for (let cause = 0, most = 0; cause < causes; ++cause) {
        const count = wastedAt(frame, at, cause);
        if (count <= most) continue;
        most = count;
        commonest = cause;
      }
      return commonest + 1;
    };
  }
  // An engine that sorts its draws moves each one's triangles in time.
  const shifts = new Int32Array(drawing.mesh.draws.length);
  let drawn = 0;
  for (const call of calls) {
    shifts[call.draw] = drawn - drawing.mesh.draws[call.draw].first;
    drawn += call.count;
  }
  return (_, place) => Math.floor((place + shifts[drawing.owners[place]]) * colours / drawing.mesh.triangles);
}

/**
 * Colours a frame as the still pictures are, with a lamp beside the eye.
 * @param {{drawing: Drawing, camera: Camera, calls: Call[], frame: Frame}} shown
 * @param {string} kind
 * @param {Scale} scale
 */
export function paint(shown, kind, {colours}) {
  const {drawing: {normals}, camera, frame: {side, surface, holes}} = shown;
  const rule = colourRule(kind, colours.length, shown);
  const lamp = normalize(along(along(camera.back, camera.up, 0.5), camera.right, -0.3));
  const ofPixels = kind === 'overdraw' || kind === 'causes';
  const image = new ImageData(side, side), {data} = image;
  for (let y = 0; y < side; ++y) {
    for (let x = 0; x < side; ++x) {
      const at = 4 * ((side - 1 - y) * side + x), to = 4 * (y * side + x), place = surface[at + 1] - 1;
      if (place < 0 && !(ofPixels && holes[at] > 0)) continue;
      const facing = place < 0 ? 1
        : normals[3 * place] * lamp[0] + normals[3 * place + 1] * lamp[1] + normals[3 * place + 2] * lamp[2];
      const colour = colours[rule(at, place)], light = 0.62 + 0.38 * Math.abs(facing);
      data[to] = (colour >> 16) * light;
      data[to + 1] = (colour >> 8 & 255) * light;
      data[to + 2] = (colour & 255) * light;
      data[to + 3] = place < 0 ? 64 : 255; // A hole is pale.
    }
  }
  return image;
}
