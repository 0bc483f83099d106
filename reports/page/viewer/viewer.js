// The viewer's controls. Until it has drawn once it stays hidden, and the page shows its still pictures.
import {makeCamera, turned, viewLine} from './camera.js';
import {firstView} from './data.js';
import {Pane, part, whole} from './pane.js';
import {Renderer} from './renderer.js';

/** @import {PageData, Scale} from './data.js' */

const playSeconds = 8;
const tapPixels = 6; // A finger never holds quite still.
/** @type {Record<string, [number, number] | undefined>} */
const arrowKeys = {ArrowLeft: [-0.1, 0], ArrowRight: [0.1, 0], ArrowUp: [0, -0.1], ArrowDown: [0, 0.1]};

/**
 * @param {HTMLElement} element
 * @param {Scale} scale
 */
function showLegend(element, {meaning, colours, legend}) {
  const css = colours.map(colour => `#${colour.toString(16).padStart(6, '0')}`);
  /** @type {(before: string, background: string, after: string) => HTMLElement} */
  const entry = (before, background, after) => {
    const span = document.createElement('span'), swatch = document.createElement('i');
    swatch.className = before ? 'swatch ramp' : 'swatch';
    swatch.style.background = background;
    span.append(before, swatch, after);
    return span;
  };
  const entries = legend.length === colours.length ? legend.flatMap((word, i) => [entry('', css[i], word), ' '])
    : [entry(legend[0], `linear-gradient(90deg,${css.join()})`, legend[1])];
  element.replaceChildren(`${meaning}: `, ...entries);
}

class Viewer {
  /**
   * @param {HTMLElement} root
   * @param {(reason: unknown) => void} fail
   */
  constructor(root, fail) {
    this.root = root;
    this.fail = fail;
    /** @type {PageData} */
    this.data = JSON.parse(part(root, 'script', HTMLScriptElement).text);
    const renderer = new Renderer(() => fail(new Error('the browser has stopped WebGL')));
    this.panes = [...root.querySelectorAll('.pane')].map(pane => new Pane(pane, renderer));
    this.meshChoice = part(root, '[name=mesh]', HTMLSelectElement);
    this.colourChoice = part(root, '[name=colour]', HTMLSelectElement);
    this.cameraChoice = part(root, '[name=camera]', HTMLSelectElement);
    this.zoom = part(root, '[name=zoom]', HTMLInputElement);
    this.progress = part(root, '[name=progress]', HTMLInputElement);
    this.playButton = part(root, '[name=play]', HTMLButtonElement);
    this.scene = this.data.scenes[0];
    this.view = firstView(this.scene.orders[0].data);
    this.pending = false;
    /** @type {number | undefined} While it plays, the time at which no triangle was drawn. */
    this.playStart = undefined;

    this.meshChoice.append(...this.data.scenes.map(scene => new Option(scene.name)));
    part(root, '.mesh', HTMLElement).hidden = this.data.scenes.length === 1;
    this.colourChoice.value = root.dataset.colour ?? 'overdraw';
    this.#listen();
    this.#openScene();
    this.#draw();
  }

  #listen() {
    /** @type {(target: Element, type: string, action: () => void) => void} */
    const on = (target, type, action) => target.addEventListener(type, () => {
      this.#guard(action);
      this.#request();
    });
    on(this.meshChoice, 'change', () => this.#openScene());
    on(this.cameraChoice, 'change', () => this.#reset());
    on(part(this.root, '[name=reset]', HTMLButtonElement), 'click', () => this.#reset());
    on(this.progress, 'input', () => this.#play(false));
    on(this.playButton, 'click', () => this.#play(this.playStart === undefined));
    this.zoom.addEventListener('input', () => this.#request());
    this.colourChoice.addEventListener('change', () => this.#colour());
    for (const pane of this.panes) {
      on(pane.choice, 'change', () => this.#load(pane));
      this.#follow(pane.canvas);
    }
  }

  /** @param {HTMLCanvasElement} canvas */
  #follow(canvas) {
    let lastX = 0, lastY = 0, dragging = false;
    const pointAt = (/** @type {PointerEvent} */ event) => {
      const {left, top, width} = canvas.getBoundingClientRect();
      this.#point((event.clientX - left) / width, (event.clientY - top) / width);
    };
    canvas.addEventListener('pointerdown', event => {
      if (event.button === 0) canvas.setPointerCapture(event.pointerId);
      [lastX, lastY, dragging] = [event.clientX, event.clientY, false];
      pointAt(event);
    });
    canvas.addEventListener('pointermove', event => {
      if (!canvas.hasPointerCapture(event.pointerId)) return pointAt(event);
      dragging ||= Math.hypot(event.clientX - lastX, event.clientY - lastY) > tapPixels;
      if (!dragging) return;
      const radians = Math.PI / canvas.getBoundingClientRect().width / Math.sqrt(this.zoom.valueAsNumber);
      this.#turn((event.clientX - lastX) * radians, (event.clientY - lastY) * radians);
      [lastX, lastY] = [event.clientX, event.clientY];
    });
    // A finger leaves as soon as it is lifted, and the name that it asked for must stay.
    canvas.addEventListener('pointerleave', event => event.pointerType === 'mouse' && this.#point(-1, -1));
    canvas.addEventListener('keydown', event => {
      const step = arrowKeys[event.key];
      if (!step) return;
      event.preventDefault();
      this.#turn(...step);
    });
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  #point(x, y) {
    for (const pane of this.panes) pane.point(x, y);
  }

  /**
   * @param {number} across
   * @param {number} down
   */
  #turn(across, down) {
    this.view = turned(this.view, across, down);
    this.#point(-1, -1);
    this.#request();
  }

  #openScene() {
    this.scene = this.data.scenes[this.meshChoice.selectedIndex];
    const {orders} = this.scene;
    const cameras = orders[0].data.cameras ?? [];
    this.cameraChoice.replaceChildren(...cameras.map((_, number) => new Option(`camera ${number + 1}`)));
    part(this.root, '.camera', HTMLElement).hidden = cameras.length < 2;
    this.root.classList.toggle('alone', orders.length === 1);
    this.panes.forEach((pane, side) => {
      pane.choice.replaceChildren(...orders.map(order => new Option(order.name)));
      pane.choice.selectedIndex = Math.min(side, orders.length - 1);
      this.#load(pane);
    });
    this.#reset();
  }

  /** @param {Pane} pane */
  #load(pane) {
    const order = this.scene.orders[pane.choice.selectedIndex].data;
    pane.load(this.data.meshes[order.mesh], order);
  }

  #reset() {
    const {data} = this.scene.orders[0];
    this.view = data.cameras?.[this.cameraChoice.selectedIndex] ?? data.view;
    this.zoom.value = this.zoom.min;
    this.progress.value = this.progress.max;
    this.#play(false);
  }

  /** @param {boolean} playing */
  #play(playing) {
    const share = this.progress.valueAsNumber / Number(this.progress.max) % 1;
    this.playStart = playing ? performance.now() - 1000 * playSeconds * share : undefined;
    this.playButton.textContent = playing ? 'Pause' : 'Play';
  }

  /** @param {() => void} action */
  #guard(action) {
    try {
      action();
    } catch (error) {
      this.fail(error);
    }
  }

  // However many events come, a frame is drawn once.
  #request() {
    if (this.pending) return;
    this.pending = true;
    this.root.setAttribute('aria-busy', 'true');
    requestAnimationFrame(() => this.#guard(() => this.#draw()));
  }

  #draw() {
    this.pending = false;
    this.root.setAttribute('aria-busy', 'false');
    const steps = Number(this.progress.max);
    if (this.playStart !== undefined) {
      this.progress.valueAsNumber = steps * (performance.now() - this.playStart) / (1000 * playSeconds);
      if (this.progress.valueAsNumber < steps) this.#request();
      else this.#play(false);
    }
    const share = this.progress.valueAsNumber / steps, zoom = this.zoom.valueAsNumber;
    const camera = makeCamera(this.view, zoom);
    const panes = this.panes.slice(0, this.scene.orders.length);
    for (const pane of panes) pane.draw(camera, share);
    this.#colour();

    const first = this.scene.orders[0].data, mesh = this.data.meshes[first.mesh];
    const drawn = `${whole(Math.round(share * mesh.triangles))} of ${whole(mesh.triangles)} triangles`;
    this.progress.setAttribute('aria-valuetext', drawn);
    this.#say('progress', drawn);
    this.#say('view', viewLine(this.view, mesh));
    const samples = first.samples > 1 ? `, with one sample per pixel where the profile has ${first.samples}` : '';
    this.#say('setting', `${first.hardware} at ${first.resolution} × ${first.resolution} pixels${samples}`);
    const simulated = panes.map(pane => whole(this.scene.orders[pane.choice.selectedIndex].data.shaded));
    const asSimulated = this.view === firstView(first) && share === 1 && zoom === 1;
    this.#say('check', asSimulated ? `In this view the simulator counts ${simulated.join(' and ')} fragments.` : '');
  }

  #colour() {
    const kind = this.colourChoice.value, scale = this.data.scales[kind];
    this.root.dataset.colour = kind;
    for (const pane of this.panes) pane.colour(kind, scale);
    showLegend(part(this.root, '.legend', HTMLElement), scale);
  }

  /**
   * @param {string} name
   * @param {string} text
   */
  #say(name, text) {
    part(this.root, `[data-shows=${name}]`, HTMLElement).textContent = text;
  }
}

/** @param {HTMLElement} root */
function startViewer(root) {
  const section = root.parentElement ?? document.body;
  const excuse = part(section, '.no-viewer', HTMLElement), stills = section.querySelector('details.stills');
  const show = (/** @type {boolean} */ working) => {
    root.hidden = !working;
    excuse.hidden = working;
    stills?.toggleAttribute('open', !working);
  };
  const fail = (/** @type {unknown} */ reason) => {
    excuse.textContent = `The mesh cannot be turned here: ${reason instanceof Error ? reason.message : reason}.`;
    show(false);
  };
  try {
    new Viewer(root, fail);
    show(true);
  } catch (error) {
    fail(error);
  }
}

for (const root of document.querySelectorAll('.viewer')) {
  if (root instanceof HTMLElement) startViewer(root);
}
