// Requests over HTTP, which ask for the PIN when the daemon wants it.
import {ask} from './dom.js';
import {connect} from './link.js';

/**
 * @typedef {{address: string, name: string, instrument: string, model: string, piece: boolean,
 *   editable: boolean, lowest: number, highest: number, takes: string[]}} Target
 * @typedef {{number: number, name: string}} Scene
 * @typedef {{targets: Target[], scenes: Scene[]}} Rig
 * @typedef {Record<string, string>} Query
 */

export class Refusal extends Error {
  /** @param {number} status @param {string} why */
  constructor(status, why) {
    super(why);
    this.status = status;
  }
}

/** @param {string} name @param {Query} query */
export function urlOf(name, query = {}) {
  const pairs = Object.entries(query).map(([key, text]) => `${key}=${encodeURIComponent(text)}`);
  return `/api.v1/${name}${pairs.length ? '?' : ''}${pairs.join('&')}`;
}

async function unlock() {
  for (let question = 'This needs the PIN that setup-pi printed.'; ;) {
    const pin = await ask(question, 'Unlock', {type: 'password'});
    if (pin === null) throw new Refusal(401, 'This needs the PIN.');
    const answer = await fetch(urlOf('pin'), {method: 'POST', body: pin});
    if (answer.ok) return connect(); // so that the link carries the new cookie too
    question = await answer.text();
  }
}

/** @type {Promise<void> | null} */
let unlocking = null;

/** @param {string} url @param {RequestInit} options @returns {Promise<any>} */
async function request(url, options) {
  const answer = await fetch(url, options).catch(() => {
    throw new Error('Tucket does not answer.');
  });
  if (answer.ok) return answer.json();
  if (answer.status !== 401) throw new Refusal(answer.status, await answer.text());
  await (unlocking = unlocking || unlock().finally(() => { unlocking = null; }));
  return request(url, options);
}

/** @param {string} name @param {Query} [query] */
export const get = (name, query) => request(urlOf(name, query), {});

/** @param {string} name @param {Query} [query] @param {string | Blob} body */
export const post = (name, query, body = '') => request(urlOf(name, query), {method: 'POST', body});

/** Resolves once this page may write files and change the rig. */
export const trusted = () => get('trusted');
