// Counts fragments with WebGL 2. A first pass finds what is seen at each pixel in the end. A second draws the order
// again, and adds each other fragment that passes the depth test to the channel of its cause.
import {texelsOf} from './data.js';
import {disjointRuns} from './runs.js';

/**
 * @import {Draw, Drawing, PackedTexture} from './data.js'
 * @import {Call, Camera} from './camera.js'
 *
 * @typedef {object} Frame Four numbers for each pixel, from the bottom row up.
 * @property {number} side
 * @property {Uint32Array} surface 1 + the place of the nearest opaque triangle, and of the nearest of all; 0 for none.
 * @property {Uint8Array} extra Fragments that are blended, back faces, hidden by another draw, and hidden by their own.
 * @property {Uint8Array} holes In the first of the four, fragments that the alpha test discards.
 */

const vertexShader = `#version 300 es
uniform mat4 matrix;
layout(location = 0) in vec4 corner;
layout(location = 1) in vec3 maskVertex;
flat out uint number;
out vec3 masking;
invariant gl_Position;
void main() {
  number = uint(corner.w) + 1u;
  masking = maskVertex;
  gl_Position = matrix * vec4(corner.xyz, 1);
}`;

// `only` is 1 to draw what the alpha test keeps, -1 for what it discards, and 0 for a draw without a mask.
const shaderStart = `#version 300 es
precision highp float;
precision highp int;
uniform int only;
uniform highp sampler2D alpha;
uniform mat3x2 toTexture;
uniform vec2 factorAndCutoff;
flat in uint number;
in vec3 masking;
bool leftOut() {
  if (only == 0) return false;
  float value = factorAndCutoff.x * masking.z * textureLod(alpha, toTexture * vec3(masking.xy, 1), 0.0).r;
  return (value >= factorAndCutoff.y) != (only > 0);
}`;

const surfaceShader = `${shaderStart}
out uvec2 surface;
void main() {
  if (leftOut()) discard;
  surface = uvec2(number);
}`;

const causeShader = `${shaderStart}
uniform highp usampler2D surface;
uniform uvec2 siblings;
uniform bool blended;
layout(location = 0) out vec4 extra;
layout(location = 1) out vec4 holes;
void main() {
  if (leftOut()) discard;
  uint front = texelFetch(surface, ivec2(gl_FragCoord.xy), 0).x;
  bool own = front > siblings.x && front <= siblings.y;
  int cause = blended ? 0 : only < 0 || front == number ? -1 : !gl_FrontFacing ? 1 : own ? 3 : 2;
  extra = vec4(equal(ivec4(cause), ivec4(0, 1, 2, 3))) / 255.0;
  holes = vec4(only < 0) / 255.0;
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
  gl.useProgram(program);
  gl.uniform1i(gl.getUniformLocation(program, 'alpha'), 1);
  return program;
}

/**
 * @param {WebGL2RenderingContext} gl
 * @param {PackedTexture} packed
 */
function uploadAlpha(gl, packed) {
  const texture = gl.createTexture(), wraps = {repeat: gl.REPEAT, clamp: gl.CLAMP_TO_EDGE, mirror: gl.MIRRORED_REPEAT};
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.R8, packed.width, packed.height, 0, gl.RED, gl.UNSIGNED_BYTE, texelsOf(packed));
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, wraps[packed.wrap[0]]);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, wraps[packed.wrap[1]]);
  for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) {
    gl.texParameteri(gl.TEXTURE_2D, filter, packed.nearest ? gl.NEAREST : gl.LINEAR);
  }
  return texture;
}

export class Renderer {
  /** @param {() => void} onLoss Called if the browser takes WebGL away. */
  constructor(onLoss) {
    const canvas = document.createElement('canvas');
    const gl = canvas.getContext('webgl2', {antialias: false, depth: false});
    if (!gl) throw new Error('this browser has no WebGL 2');
    canvas.addEventListener('webglcontextlost', onLoss);
    this.gl = gl;
    this.surface = {program: link(gl, surfaceShader), target: gl.createFramebuffer(), textures: [gl.createTexture()]};
    this.causes = {
      program: link(gl, causeShader), target: gl.createFramebuffer(), textures: [gl.createTexture(), gl.createTexture()],
    };
    this.depth = gl.createRenderbuffer();
    this.side = 0;
    /** @type {Map<Drawing, {buffers: WebGLBuffer[], textures: WebGLTexture[]}>} */
    this.uploads = new Map();
    gl.disable(gl.DITHER);
    gl.blendFunc(gl.ONE, gl.ONE);
    gl.pixelStorei(gl.UNPACK_ALIGNMENT, 1);
    gl.enableVertexAttribArray(0);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
    // A shader's sampler needs a texture even where nothing is masked.
    gl.activeTexture(gl.TEXTURE1);
    this.blank = uploadAlpha(gl, {width: 1, height: 1, wrap: ['clamp', 'clamp'], nearest: true, runs: 0, texels: ''});
  }

  /** @param {Drawing} drawing One that is no longer shown. */
  release(drawing) {
    this.uploads.get(drawing)?.buffers.forEach(buffer => this.gl.deleteBuffer(buffer));
    this.uploads.get(drawing)?.textures.forEach(texture => this.gl.deleteTexture(texture));
    this.uploads.delete(drawing);
  }

  /**
   * @param {Drawing} drawing
   * @param {Camera} camera
   * @param {Call[]} calls
   * @param {Frame} frame Gets the result.
   */
  render(drawing, camera, calls, frame) {
    const {gl} = this, {side} = frame, {shading} = drawing.order;
    gl.activeTexture(gl.TEXTURE0);
    this.#resize(side);
    gl.bindTexture(gl.TEXTURE_2D, this.surface.textures[0]);
    gl.activeTexture(gl.TEXTURE1);
    this.#bind(drawing);

    this.#begin(this.surface, camera);
    gl.disable(gl.BLEND);
    gl.clearBufferuiv(gl.COLOR, 0, [0, 0, 0, 0]);
    this.#draw(this.surface.program, drawing, calls, (draw, count) => {
      gl.colorMask(!draw.blended, true, true, true);
      gl.drawArrays(gl.TRIANGLES, 3 * draw.first, 3 * count);
    });
    gl.readPixels(0, 0, side, side, gl.RGBA_INTEGER, gl.UNSIGNED_INT, frame.surface);

    const {program} = this.causes;
    this.#begin(this.causes, camera);
    gl.enable(gl.BLEND);
    for (const buffer of [0, 1]) gl.clearBufferfv(gl.COLOR, buffer, [0, 0, 0, 0]);
    if (shading === 'late') gl.disable(gl.DEPTH_TEST);
    if (shading === 'visible') {
      gl.colorMask(false, false, false, false);
      const opaque = calls.filter(call => !drawing.mesh.draws[call.draw].blended);
      this.#draw(program, drawing, opaque, (draw, count) => gl.drawArrays(gl.TRIANGLES, 3 * draw.first, 3 * count));
      gl.colorMask(true, true, true, true);
    }
    const [siblings, blended, only] = ['siblings', 'blended', 'only'].map(name => gl.getUniformLocation(program, name));
    this.#draw(program, drawing, calls, (draw, count) => {
      gl.depthMask(!draw.blended);
      gl.uniform2ui(siblings, draw.first, draw.first + draw.count);
      gl.uniform1i(blended, Number(draw.blended));
      if (!draw.mask) return gl.drawArrays(gl.TRIANGLES, 3 * draw.first, 3 * count);
      const {indices, ends} = disjointRuns(drawing.corners, camera.matrix, draw.first, count);
      gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, indices, gl.STREAM_DRAW);
      return ends.forEach((end, run) => {
        const start = ends[run - 1] ?? 0;
        for (const part of [-1, 1]) {
          gl.uniform1i(only, part);
          gl.depthMask(part > 0);
          gl.drawElements(gl.TRIANGLES, end - start, gl.UNSIGNED_INT, 4 * start);
        }
      });
    });
    [frame.extra, frame.holes].forEach((counts, buffer) => {
      gl.readBuffer(gl.COLOR_ATTACHMENT0 + buffer);
      gl.readPixels(0, 0, side, side, gl.RGBA, gl.UNSIGNED_BYTE, counts);
    });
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
      gl.bindFramebuffer(gl.FRAMEBUFFER, pass.target);
      pass.textures = pass.textures.map((old, buffer) => {
        gl.deleteTexture(old);
        const texture = gl.createTexture();
        gl.bindTexture(gl.TEXTURE_2D, texture);
        gl.texStorage2D(gl.TEXTURE_2D, 1, pass === this.surface ? gl.RG32UI : gl.RGBA8, side, side);
        gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
        gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
        gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0 + buffer, gl.TEXTURE_2D, texture, 0);
        return texture;
      });
      gl.drawBuffers(pass.textures.map((_, buffer) => gl.COLOR_ATTACHMENT0 + buffer));
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.RENDERBUFFER, this.depth);
    }
  }

  /** @param {Drawing} drawing */
  #bind(drawing) {
    const {gl} = this;
    const upload = this.uploads.get(drawing) ?? {
      buffers: [drawing.corners, drawing.masking].map(values => {
        const buffer = gl.createBuffer();
        gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
        gl.bufferData(gl.ARRAY_BUFFER, values, gl.STATIC_DRAW);
        return buffer;
      }),
      textures: (drawing.mesh.textures ?? []).map(packed => uploadAlpha(gl, packed)),
    };
    this.uploads.set(drawing, upload);
    upload.buffers.forEach((buffer, attribute) => {
      gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
      gl.vertexAttribPointer(attribute, 4 - attribute, gl.FLOAT, false, 0, 0);
    });
    if (drawing.masking.length > 0) gl.enableVertexAttribArray(1);
    else gl.disableVertexAttribArray(1);
    gl.bindTexture(gl.TEXTURE_2D, this.blank);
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
   * Sets each call's culling and mask, so that only kept fragments are drawn, and then leaves it to `submit`.
   * @param {WebGLProgram} program
   * @param {Drawing} drawing
   * @param {Call[]} calls
   * @param {(draw: Draw, count: number) => void} submit
   */
  #draw(program, drawing, calls, submit) {
    const {gl} = this;
    const [only, toTexture, factorAndCutoff] =
      ['only', 'toTexture', 'factorAndCutoff'].map(name => gl.getUniformLocation(program, name));
    for (const call of calls) {
      const draw = drawing.mesh.draws[call.draw];
      if (drawing.order.culled[call.draw]) gl.enable(gl.CULL_FACE);
      else gl.disable(gl.CULL_FACE);
      gl.frontFace(draw.mirrored ? gl.CW : gl.CCW);
      gl.uniform1i(only, draw.mask ? 1 : 0);
      if (draw.mask) {
        gl.bindTexture(gl.TEXTURE_2D, this.uploads.get(drawing)?.textures[draw.mask.texture] ?? null);
        gl.uniformMatrix3x2fv(toTexture, true, draw.mask.transform);
        gl.uniform2f(factorAndCutoff, draw.mask.factor, draw.mask.cutoff);
      }
      submit(draw, call.count);
    }
  }
}
