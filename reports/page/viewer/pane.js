// One side of the viewer: an order, its picture and its counts.
import {callsOf} from './camera.js';
import {unpack} from './data.js';
import {paint, shadedAt, totalsOf} from './pixels.js';

/**
 * @import {Drawing, PackedMesh, PackedOrder, Scale} from './data.js'
 * @import {Call, Camera} from './camera.js'
 * @import {Frame, Renderer} from './renderer.js'
 */

/**
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 */
export function part(parent, selector, type) {
  const element = parent.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page lacks ${selector}`);
  return element;
}

/** @param {number} count */
export const whole = count => count.toLocaleString('en');

export class Pane {
  /**
   * @param {Element} root
   * @param {Renderer} renderer
   */
  constructor(root, renderer) {
    this.root = root;
    this.renderer = renderer;
    this.choice = part(root, 'select', HTMLSelectElement);
    this.canvas = part(root, 'canvas', HTMLCanvasElement);
    /** @type {Drawing | undefined} */
    this.drawing = undefined;
    /** @type {{drawing: Drawing, camera: Camera, calls: Call[], frame: Frame} | undefined} */
    this.shown = undefined;
  }

  /**
   * @param {PackedMesh} mesh
   * @param {PackedOrder} order
   */
  load(mesh, order) {
    if (this.drawing) this.renderer.release(this.drawing);
    this.drawing = unpack(mesh, order);
    this.canvas.width = this.canvas.height = order.resolution;
    part(this.root, '.draw', HTMLElement).hidden = mesh.draws.length === 1;
  }

  /**
   * @param {Camera} camera
   * @param {number} share How much of the order is drawn.
   */
  draw(camera, share) {
    const {drawing} = this;
    if (!drawing) return;
    const side = drawing.order.resolution, triangles = Math.round(share * drawing.mesh.triangles);
    const size = 4 * side * side;
    const frame = this.shown?.frame.side === side ? this.shown.frame
      : {side, surface: new Uint32Array(size), extra: new Uint8Array(size), holes: new Uint8Array(size)};
    const calls = callsOf(drawing, camera, triangles);
    this.renderer.render(drawing, camera, calls, frame);
    this.shown = {drawing, camera, calls, frame};

    const {covered, shaded, wasted, full} = totalsOf(frame);
    let misses = 0;
    for (const call of calls) {
      const {first} = drawing.mesh.draws[call.draw];
      for (let place = first; place < first + call.count; ++place) misses += drawing.misses[place];
    }
    /** @type {(count: number, base: number) => string} */
    const per = (count, base) => base > 0 ? (count / base).toFixed(3) : '–';
    this.#say('fragments', `${full ? 'at least ' : ''}${whole(shaded)}`);
    this.#say('overdraw', per(shaded, covered));
    this.#say('misses', per(misses, triangles));
    wasted.forEach((count, cause) => this.#say(`cause-${cause}`, per(count, covered)));
    const last = calls.at(-1);
    this.#say('draw', last ? drawing.mesh.draws[last.draw].name : '–');
  }

  /**
   * @param {string} kind
   * @param {Scale} scale
   */
  colour(kind, scale) {
    if (this.shown) this.canvas.getContext('2d')?.putImageData(paint(this.shown, kind, scale), 0, 0);
  }

  /**
   * Tells what lies at a point of the picture, given in shares of its side from the top left.
   * @param {number} x
   * @param {number} y
   */
  point(x, y) {
    if (!this.shown) return;
    const {drawing, frame} = this.shown, {side} = frame;
    const at = 4 * ((side - 1 - Math.floor(y * side)) * side + Math.floor(x * side));
    const place = x >= 0 && x < 1 && y >= 0 && y < 1 ? frame.surface[at + 1] - 1 : -1;
    if (place < 0) return this.#say('pointed', '');
    const count = shadedAt(frame, at), {name} = drawing.mesh.draws[drawing.owners[place]];
    return this.#say('pointed', `${name}: shaded ${count === 1 ? 'once' : `${count} times`}`);
  }

  /**
   * @param {string} name
   * @param {string} text
   */
  #say(name, text) {
    part(this.root, `[data-shows=${name}]`, HTMLElement).textContent = text;
  }
}
