// The meshes and orders that the page holds, unpacked. reports/src/formats/viewer_data.cpp packs them.

/**
 * @typedef {[number, number, number]} Vector
 *
 * @typedef {object} Mask
 * @property {number} texture
 * @property {number} factor
 * @property {number} cutoff
 * @property {number[]} transform Of the texture coordinates: two rows of three.
 *
 * @typedef {object} PackedTexture
 * @property {number} width
 * @property {number} height
 * @property {('repeat' | 'clamp' | 'mirror')[]} wrap
 * @property {boolean} nearest
 * @property {number} runs
 * @property {string} texels A length and a value for each run.
 *
 * @typedef {object} Draw
 * @property {string} name
 * @property {number} first
 * @property {number} count
 * @property {number} material
 * @property {boolean} blended
 * @property {boolean} mirrored
 * @property {Mask} [mask] If an alpha test cuts holes in it.
 *
 * @typedef {object} PackedMesh Its positions lie in the unit ball; `centre` and `radius` lead back to the file's.
 * @property {string} positions
 * @property {string} indices
 * @property {number} triangles
 * @property {Vector} centre
 * @property {number} radius
 * @property {Draw[]} draws
 * @property {PackedTexture[]} [textures]
 * @property {string} [masking] u, v and alpha for each vertex, if a draw has a mask.
 *
 * @typedef {object} View
 * @property {Vector} direction From the target to the eye.
 * @property {number} distance Of a perspective eye from the centre; 0 for an orthographic view.
 * @property {Vector} [eye] Of a whole camera, which turns where it stands.
 * @property {number} fieldOfView Of a whole camera, in degrees.
 * @property {Vector} [up] Of a whole camera, until it is turned.
 * @property {number} [halfWidth] If above 0, the whole camera is orthographic.
 *
 * @typedef {object} PackedOrder
 * @property {string} mesh
 * @property {string} places
 * @property {string} hardware
 * @property {'early' | 'late' | 'visible'} shading Which fragments the hardware shades.
 * @property {'stored' | 'nearest-first' | 'material'} sequence
 * @property {number[]} culled For each draw, 1 if its back faces are dropped.
 * @property {number} samples
 * @property {number} resolution
 * @property {View} view
 * @property {View[]} [cameras] To stand at. The first takes the place of the view.
 * @property {number} shaded The simulator's count of fragments in that view.
 *
 * @typedef {object} Scale
 * @property {string} meaning
 * @property {number[]} colours
 * @property {string[]} legend
 *
 * @typedef {object} Scene
 * @property {string} name
 * @property {{name: string, data: PackedOrder}[]} orders The first two are shown at first.
 *
 * @typedef {object} PageData
 * @property {Scene[]} scenes
 * @property {Record<string, PackedMesh>} meshes
 * @property {Record<string, Scale>} scales
 *
 * @typedef {object} Drawing One order of one mesh. Its arrays go by a triangle's place in the order.
 * @property {PackedMesh} mesh
 * @property {PackedOrder} order
 * @property {Float32Array} corners x, y, z and the place, for each corner.
 * @property {Float32Array} masking u, v and alpha for each corner; empty without masks.
 * @property {Float32Array} normals
 * @property {Uint8Array} misses
 * @property {Uint32Array} owners The draw of each triangle.
 * @property {Vector[]} centres Of each draw's box.
 */

/** @param {string} text */
function fromBase64(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; ++i) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/**
 * Numbers of seven bits to a byte, low bits first.
 * @param {string} text
 * @param {number} count
 */
function readNumbers(text, count) {
  const bytes = fromBase64(text);
  const numbers = new Uint32Array(count);
  let at = 0;
  for (let i = 0; i < count; ++i) {
    for (let shift = 0, more = true; more; shift += 7) {
      if (at === bytes.length) throw new Error('its data is cut short');
      numbers[i] |= (bytes[at] & 127) << shift;
      more = bytes[at++] > 127;
    }
  }
  return numbers;
}

/** @param {PackedTexture} texture */
export function texelsOf({width, height, runs, texels}) {
  const numbers = readNumbers(texels, 2 * runs), bytes = new Uint8Array(width * height);
  for (let run = 0, at = 0; run < runs; ++run) bytes.fill(numbers[2 * run + 1], at, at += numbers[2 * run]);
  return bytes;
}

/** @param {PackedOrder} order */
export const firstView = order => order.cameras?.[0] ?? order.view;

/** @param {number} folded A step whose sign is its lowest bit. */
const unfold = folded => (folded >>> 1) ^ -(folded & 1);

/**
 * @param {Float32Array} corners
 * @param {Draw} draw
 * @returns {Vector}
 */
function centreOf(corners, draw) {
  const middle = (/** @type {number} */ axis) => {
    let low = Infinity, high = -Infinity;
    for (let at = 12 * draw.first + axis; at < 12 * (draw.first + draw.count); at += 4) {
      low = Math.min(low, corners[at]);
      high = Math.max(high, corners[at]);
    }
    return draw.count > 0 ? (low + high) / 2 : 0;
  };
  return [middle(0), middle(1), middle(2)];
}

/** @param {Float32Array} c The corners. */
function normalsOf(c) {
  const normals = new Float32Array(c.length / 4);
  for (let at = 0; at < c.length; at += 12) {
    const ux = c[at + 4] - c[at], uy = c[at + 5] - c[at + 1], uz = c[at + 6] - c[at + 2];
    const vx = c[at + 8] - c[at], vy = c[at + 9] - c[at + 1], vz = c[at + 10] - c[at + 2];
    const x = uy * vz - uz * vy, y = uz * vx - ux * vz, z = ux * vy - uy * vx;
    const size = Math.sqrt(x * x + y * y + z * z) || 1;
    normals[at / 4] = x / size;
    normals[at / 4 + 1] = y / size;
    normals[at / 4 + 2] = z / size;
  }
  return normals;
}

/**
 * @param {PackedMesh} mesh
 * @param {PackedOrder} order
 * @returns {Drawing}
 */
export function unpack(mesh, order) {
  const positions = new Float32Array(fromBase64(mesh.positions).buffer);
  const indices = readNumbers(mesh.indices, 3 * mesh.triangles);
  for (let i = 0, index = 0; i < indices.length; ++i) indices[i] = index += unfold(indices[i]);

  const places = readNumbers(order.places, mesh.triangles);
  const corners = new Float32Array(12 * mesh.triangles);
  const byVertex = new Float32Array(fromBase64(mesh.masking ?? '').buffer);
  const masking = new Float32Array(byVertex.length > 0 ? 9 * mesh.triangles : 0);
  const misses = new Uint8Array(mesh.triangles);
  for (let place = 0, triangle = 0; place < mesh.triangles; ++place) {
    triangle += unfold(places[place] >>> 2);
    misses[place] = places[place] & 3;
    for (let corner = 0; corner < 3; ++corner) {
      const from = 3 * indices[3 * triangle + corner], to = 12 * place + 4 * corner;
      for (let axis = 0; axis < 3; ++axis) corners[to + axis] = positions[from + axis];
      corners[to + 3] = place;
      if (byVertex.length > 0) masking.set(byVertex.subarray(from, from + 3), 9 * place + 3 * corner);
    }
  }
  const owners = new Uint32Array(mesh.triangles);
  mesh.draws.forEach((draw, number) => owners.fill(number, draw.first, draw.first + draw.count));
  const centres = mesh.draws.map(draw => centreOf(corners, draw));
  return {mesh, order, corners, masking, normals: normalsOf(corners), misses, owners, centres};
}
