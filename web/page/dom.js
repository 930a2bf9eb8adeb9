// Elements and controls. Text is only ever set as text.
import {set, watch} from './link.js';

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Record<string, string>} attributes @param {(Node | string)[]} children
 */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** @param {string} selector */
export const find = selector => /** @type {HTMLElement} */ (document.querySelector(selector));

/** @param {number} value */
export const clamp = (value, least = 0, most = 1) => Math.min(Math.max(value, least), most);

let toastTimer = 0;

/** @param {unknown} news An error is shown as one. */
export function toast(news) {
  const box = find('#toast');
  box.textContent = news instanceof Error ? news.message : String(news);
  box.className = news instanceof Error ? 'bad' : '';
  box.hidden = !box.textContent;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => { box.hidden = true; }, 6000);
}

/** It is disabled while its action runs.
 * @param {string} label @param {() => unknown} action */
export function button(label, action, kind = '') {
  const element = el('button', {class: kind, type: 'button'}, label);
  element.onclick = async () => {
    if (element.classList.contains('busy')) return;
    element.classList.add('busy');
    try {
      await action();
    } catch (error) {
      toast(error);
    }
    element.classList.remove('busy');
  };
  return element;
}

/** @param {string} label @param {string} accept @param {(file: File) => Promise<unknown>} take */
export function filePicker(label, accept, take) {
  const input = el('input', {type: 'file', accept, 'aria-label': label});
  input.onchange = () => {
    if (input.files && input.files[0]) take(input.files[0]).catch(toast);
    input.value = '';
  };
  return el('label', {class: 'button picker'}, label, input);
}

/** @param {string} label @param {string[][]} options each a value and its text */
export function select(label, options, value = options.length ? options[0][0] : '') {
  const element = el('select', {'aria-label': label},
    ...options.map(([key, text]) => el('option', {value: key}, text)));
  element.value = value;
  return element;
}

/** @param {string} title @param {(Node | string)[]} children */
export const card = (title, ...children) =>
  el('section', {class: 'card'}, el('h2', {}, title), ...children);

/** @param {(Node | string)[]} children */
export const row = (...children) => el('div', {class: 'row'}, ...children);

/** Text that follows an address.
 * @param {string} address */
export function readout(address, kind = '') {
  const element = el('span', {class: kind});
  watch(address, text => { element.textContent = text; });
  return element;
}

/**
 * Asks a question, with a field if it has attributes.
 * @param {string} question @param {string} verb @param {Record<string, string>} [field]
 * @returns {Promise<string | null>} null if it is cancelled
 */
export function ask(question, verb, field) {
  const input = el('input', {'aria-label': question, autocomplete: 'off', ...field});
  const veil = el('div', {class: 'veil', role: 'dialog', 'aria-modal': 'true'});
  return new Promise(resolve => {
    const end = (/** @type {string | null} */ answer) => {
      veil.remove();
      resolve(answer);
    };
    veil.onkeydown = ({key}) => {
      if (key === 'Escape' || (key === 'Enter' && document.activeElement === input))
        end(key === 'Enter' ? input.value : null);
    };
    veil.append(el('div', {class: 'card'}, el('p', {}, question), field ? input : '',
      row(button('Cancel', () => end(null)), button(verb, () => end(input.value), 'primary'))));
    document.body.append(veil);
    input.focus();
  });
}

/** @typedef {{move?: (x: number, y: number) => void, end?: () => void}} Gesture */

/** @type {Set<() => void>} */
const fingers = new Set();

export function liftFingers() {
  for (const lift of [...fingers]) lift();
}

/**
 * Follows each finger by itself. Places run from 0 to 1 across the element, from its top left.
 * @param {HTMLElement} element @param {(x: number, y: number) => Gesture | void} begin
 */
export function touch(element, begin) {
  /** @param {PointerEvent} event @returns {[number, number]} */
  const place = event => {
    const box = element.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  };
  element.oncontextmenu = event => event.preventDefault();
  element.addEventListener('pointerdown', down => {
    const gesture = down.button === 0 && begin(...place(down));
    if (!gesture) return;
    const follow = (/** @type {PointerEvent} */ event) => {
      if (event.pointerId !== down.pointerId) return;
      if (event.type !== 'pointermove') lift();
      else if (gesture.move) gesture.move(...place(event));
    };
    const kinds = /** @type {const} */ (['pointermove', 'pointerup', 'pointercancel']);
    const lift = () => {
      fingers.delete(lift);
      for (const kind of kinds) removeEventListener(kind, follow);
      if (gesture.end) gesture.end();
    };
    fingers.add(lift);
    for (const kind of kinds) addEventListener(kind, follow);
  });
}

/**
 * From 0 to 1. It moves by as much as the finger does, so that a touch never makes it jump.
 * @param {string} label @param {(value: number) => void} change @param {() => void} [end]
 */
export function slider(label, change, end) {
  const element = el('div', {class: 'slider', role: 'slider', tabindex: '0', 'aria-label': label,
    'aria-valuemin': '0', 'aria-valuemax': '1'}, el('i'), el('b'));
  let value = 0;
  touch(element, startX => {
    const start = value;
    let moved = false;
    return {
      move: x => {
        moved = moved || Math.abs(x - startX) * element.clientWidth > 4;
        if (moved) change(clamp(start + x - startX));
      },
      end,
    };
  });
  element.onkeydown = ({key}) => {
    if (key !== 'ArrowLeft' && key !== 'ArrowRight') return;
    change(clamp(value + (key === 'ArrowLeft' ? -0.01 : 0.01)));
    if (end) end();
  };
  const show = (/** @type {number} */ shown) => {
    value = clamp(shown);
    element.style.setProperty('--value', value.toFixed(4));
    element.setAttribute('aria-valuenow', value.toFixed(3));
  };
  return {element, show};
}

/** A slider for an address that runs from 0 to 1.
 * @param {string} address */
export function fader(address) {
  const {element, show} = slider(address, value => set(address, value));
  watch(address, show);
  return element;
}

/** Clears a canvas for drawing in CSS pixels.
 * @param {HTMLCanvasElement} canvas */
export function freshCanvas(canvas) {
  const width = canvas.clientWidth, height = canvas.clientHeight;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = '12px system-ui, sans-serif';
  pen.textAlign = 'center';
  return {pen, width, height};
}
