// The WebSocket to the daemon, and the last value of each address. It comes back by itself.
import {decode, encode} from './osc.js';

/** @typedef {import('./osc.js').Argument} Argument */
/** @typedef {(value: any) => void} Watcher */

const HEARTBEAT_MS = 500, SILENCE_MS = 4000, RETRY_MS = 700;

/** Events of the link itself, which are watched as addresses are. */
export const CONNECTED = 'connected', RIG_CHANGED = 'rig changed';

/** @type {Map<string, unknown>} */
const values = new Map();
/** @type {Set<{address: string, watcher: Watcher, lasting: boolean}>} */
const watches = new Set();
/** @type {WebSocket | null} */
let socket = null;
let heardMs = 0;

/** @param {string} address @param {unknown} value */
function tell(address, value) {
  if (address !== '/tucket/trace') values.set(address, value);
  for (const each of [...watches]) if (each.address === address) each.watcher(value);
}

/**
 * Calls back with the present value and each later one, until the view changes unless `lasting`.
 * @param {string} address @param {Watcher} watcher
 */
export function watch(address, watcher, lasting = false) {
  watches.add({address, watcher, lasting});
  if (values.has(address)) watcher(values.get(address));
}

export function forgetWatchers() {
  for (const each of watches) if (!each.lasting) watches.delete(each);
}

/** Nothing is queued: a stroke that came late would be worse than none.
 * @param {string} address @param {Argument[]} list */
export function send(address, ...list) {
  if (!socket || socket.readyState !== WebSocket.OPEN) return false;
  socket.send(encode(address, list));
  return true;
}

/** The daemon does not send a page its own values back.
 * @param {string} address @param {number} value */
export function set(address, value) {
  if (send(address, value)) tell(address, value);
}

function drop() {
  if (!socket) return;
  socket.onopen = socket.onmessage = socket.onclose = null;
  socket.close();
  socket = null;
  tell(CONNECTED, false);
}

function beat() {
  send('/tucket/heartbeat');
  send('/tucket/status');
}

/** Opens a new link in place of any other.
 * @returns {Promise<void>} once it is open or lost */
export function connect() {
  drop();
  const opening = socket = new WebSocket(`ws://${location.host}/`);
  opening.binaryType = 'arraybuffer';
  heardMs = performance.now();
  opening.onmessage = ({data}) => {
    heardMs = performance.now();
    if (typeof data === 'string') return tell(RIG_CHANGED, true);
    const message = decode(data);
    tell(message.address, message.values[0]);
  };
  return new Promise(resolve => {
    opening.onopen = () => {
      beat();
      tell(CONNECTED, true);
      resolve();
    };
    opening.onclose = () => {
      drop();
      resolve();
    };
  });
}

setInterval(() => {
  const silentMs = performance.now() - heardMs;
  if (silentMs > (socket ? SILENCE_MS : RETRY_MS)) connect();
  else beat();
}, HEARTBEAT_MS);
