// Counts fragments with WebGL 2. A first pass finds what is seen at each pixel in the end. A second draws the order
// again, and adds each other fragment that passes the depth test to the channel of its cause.

/**
 * @import {Drawing} from './data.js'
 * @import {Call, Camera} from './camera.js'
 *
 * @typedef {object} Frame Four numbers for each pixel, from the bottom row up.
 * @property {number} side
 * @property {Uint32Array} surface 1 + the place of the nearest opaque triangle, and of the nearest of all; 0 for none.
 * @property {Uint8Array} extra Fragments that are blended, back faces, hidden by another draw, and hidden by their own.
 */

const vertexShader = `#version 300 es
uniform mat4 matrix;
layout(location = 0) in vec4 corner;
flat out uint number;
invariant gl_Position;
void main() {
  number = uint(corner.w) + 1u;
  gl_Position = matrix * vec4(corner.xyz, 1);
}`;

const surfaceShader = `#version 300 es
precision highp int;
flat in uint number;
out uvec2 surface;
void main() { surface = uvec2(number); }`;

const causeShader = `#version 300 es
precision highp float;
precision highp int;
uniform highp usampler2D surface;
uniform uvec2 siblings;
uniform bool blended;
flat in uint number;
out vec4 extra;
void main() {
  uint front = texelFetch(surface, ivec2(gl_FragCoord.xy), 0).x;
  bool own = front > siblings.x && front <= siblings.y;
  int cause = blended ? 0 : front == number ? -1 : !gl_FrontFacing ? 1 : own ? 3 : 2;
  extra = vec4(equal(ivec4(cause), ivec4(0, 1, 2, 3))) / 255.0;
}`;

/**
 * @param {WebGL2RenderingContext} gl
 * @param {string} fragmentShader
 */
function link(gl, fragmentShader) {
  const program = gl.createProgram();
  for (const source of [vertexShader, fragmentShader]) {
    const shader = gl.createShader(source === vertexShader ? gl.VERTEX_SHADER : gl.FRAGMENT_SHADER);
    if (!shader) throw new Error('WebGL has stopped');
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error('WebGL refuses its shaders');
  return program;
}

export class Renderer {
  /** @param {() => void} onLoss Called if the browser takes WebGL away. */
  constructor(onLoss) {
    const canvas = document.createElement('canvas');
    const gl = canvas.getContext('webgl2', {antialias: false, depth: false});
    if (!gl) throw new Error('this browser has no WebGL 2');
    canvas.addEventListener('webglcontextlost', onLoss);
    this.gl = gl;
    this.surface = {program: link(gl, surfaceShader), target: gl.createFramebuffer(), texture: gl.createTexture()};
    this.causes = {program: link(gl, causeShader), target: gl.createFramebuffer(), texture: gl.createTexture()};
    this.depth = gl.createRenderbuffer();
    this.side = 0;
    /** @type {Map<Drawing, WebGLBuffer>} */
    this.buffers = new Map();
    gl.disable(gl.DITHER);
    gl.blendFunc(gl.ONE, gl.ONE);
    gl.enableVertexAttribArray(0);
  }

  /** @param {Drawing} drawing One that is no longer shown. */
  release(drawing) {
    this.gl.deleteBuffer(this.buffers.get(drawing) ?? null);
    this.buffers.delete(drawing);
  }

  /**
   * @param {Drawing} drawing
   * @param {Camera} camera
   * @param {Call[]} calls
   * @param {Frame} frame Gets the result.
   */
  render(drawing, camera, calls, frame) {
    const {gl} = this, {side} = frame, {shading} = drawing.order;
    this.#resize(side);
    this.#bind(drawing);

    gl.bindTexture(gl.TEXTURE_2D, null);
    this.#begin(this.surface, camera);
    gl.disable(gl.BLEND);
    gl.clearBufferuiv(gl.COLOR, 0, [0, 0, 0, 0]);
    this.#draw(drawing, calls, draw => gl.colorMask(!draw.blended, true, true, true));
    gl.readPixels(0, 0, side, side, gl.RGBA_INTEGER, gl.UNSIGNED_INT, frame.surface);

    this.#begin(this.causes, camera);
    gl.bindTexture(gl.TEXTURE_2D, this.surface.texture);
    gl.enable(gl.BLEND);
    gl.clearBufferfv(gl.COLOR, 0, [0, 0, 0, 0]);
    if (shading === 'late') gl.disable(gl.DEPTH_TEST);
    const siblings = gl.getUniformLocation(this.causes.program, 'siblings');
    const blended = gl.getUniformLocation(this.causes.program, 'blended');
    this.#draw(drawing, calls, draw => {
      const counts = draw.blended || shading !== 'visible';
      gl.colorMask(counts, counts, counts, counts);
      gl.depthMask(!draw.blended);
      gl.uniform2ui(siblings, draw.first, draw.first + draw.count);
      gl.uniform1i(blended, Number(draw.blended));
    });
    gl.readPixels(0, 0, side, side, gl.RGBA, gl.UNSIGNED_BYTE, frame.extra);
  }

  /** @param {number} side */
  #resize(side) {
    const {gl} = this;
    if (side === this.side) return;
    this.side = side;
    gl.viewport(0, 0, side, side);
    gl.bindRenderbuffer(gl.RENDERBUFFER, this.depth);
    gl.renderbufferStorage(gl.RENDERBUFFER, gl.DEPTH_COMPONENT32F, side, side);
    for (const pass of [this.surface, this.causes]) {
      gl.deleteTexture(pass.texture);
      pass.texture = gl.createTexture();
      gl.bindTexture(gl.TEXTURE_2D, pass.texture);
      gl.texStorage2D(gl.TEXTURE_2D, 1, pass === this.surface ? gl.RG32UI : gl.RGBA8, side, side);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
      gl.bindFramebuffer(gl.FRAMEBUFFER, pass.target);
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, pass.texture, 0);
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.RENDERBUFFER, this.depth);
    }
  }

  /** @param {Drawing} drawing */
  #bind(drawing) {
    const {gl} = this;
    const known = this.buffers.get(drawing), buffer = known ?? gl.createBuffer();
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    if (!known) gl.bufferData(gl.ARRAY_BUFFER, drawing.corners, gl.STATIC_DRAW);
    this.buffers.set(drawing, buffer);
    gl.vertexAttribPointer(0, 4, gl.FLOAT, false, 0, 0);
  }

  /**
   * @param {{program: WebGLProgram, target: WebGLFramebuffer}} pass
   * @param {Camera} camera
   */
  #begin({program, target}, camera) {
    const {gl} = this;
    gl.bindFramebuffer(gl.FRAMEBUFFER, target);
    gl.useProgram(program);
    gl.uniformMatrix4fv(gl.getUniformLocation(program, 'matrix'), false, camera.matrix);
    gl.colorMask(true, true, true, true);
    gl.depthMask(true);
    gl.enable(gl.DEPTH_TEST);
    gl.clearBufferfv(gl.DEPTH, 0, [1]);
  }

  /**
   * @param {Drawing} drawing
   * @param {Call[]} calls
   * @param {(draw: import('./data.js').Draw) => void} prepare
   */
  #draw({mesh, order}, calls, prepare) {
    const {gl} = this;
    for (const call of calls) {
      const draw = mesh.draws[call.draw];
      if (order.culled[call.draw]) gl.enable(gl.CULL_FACE);
      else gl.disable(gl.CULL_FACE);
      gl.frontFace(draw.mirrored ? gl.CW : gl.CCW);
      prepare(draw);
      gl.drawArrays(gl.TRIANGLES, 3 * draw.first, 3 * call.count);
    }
  }
}
