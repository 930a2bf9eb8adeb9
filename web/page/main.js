// The frame of the page: its tabs, the state of the link, and the rig that the views are made for.
import {get} from './api.js';
import {button, card, el, find, liftFingers, toast} from './dom.js';
import {CONNECTED, RIG_CHANGED, connect, forgetWatchers, send, watch} from './link.js';
import {showPlay} from './play.js';
import {showSetup} from './setup.js';
import {showStage} from './stage.js';
import {showWorkshop} from './workshop.js';

/** @typedef {import('./api.js').Rig} Rig */

/** @type {Record<string, (root: HTMLElement, rig: Rig) => void | Promise<void>>} */
const views = {'#stage': showStage, '#play': showPlay, '#workshop': showWorkshop,
  '#setup': showSetup};

/** @type {Rig | null} */
let rig = null;
let shownShape = '';

const tab = () => location.hash in views ? location.hash : '#stage';

/** What the open view was made from. The workshop itself changes what its instrument takes.
 * @param {Rig} of */
const shapeOf = of => JSON.stringify(of.targets.map(
  each => tab() === '#workshop' ? each.address : [each.address, each.takes, each.lowest]));

async function show() {
  for (const link of document.querySelectorAll('nav a'))
    link.classList.toggle('on', link.getAttribute('href') === tab());
  if (!rig) return;
  liftFingers();
  forgetWatchers();
  shownShape = shapeOf(rig);
  const root = el('div', {class: tab().slice(1)});
  find('main').replaceChildren(root);
  try {
    await views[tab()](root, rig);
  } catch (error) {
    const why = error instanceof Error ? error.message : String(error);
    root.replaceChildren(card('Not open', el('p', {}, why), button('Try again', show)));
  }
}

async function readRig() {
  try {
    rig = /** @type {Rig} */ (await get('rig'));
    if (shapeOf(rig) !== shownShape) show();
  } catch (error) {
    if (document.body.classList.contains('online')) setTimeout(readRig, 1000);
  }
}

/** @param {string} state @param {string} kind @param {string} problem */
function showState(state, kind, problem) {
  Object.assign(find('#state'), {textContent: state, className: kind});
  Object.assign(find('#problem'), {textContent: problem, hidden: !problem});
}

watch(CONNECTED, online => {
  document.body.classList.toggle('online', online);
  if (online) return readRig();
  liftFingers();
  showState('Offline', 'bad', 'No connection to Tucket. Trying again.');
}, true);
watch('/tucket/report', text => {
  const {playing, problem} = JSON.parse(text);
  showState(playing ? 'Playing' : 'No sound', playing ? 'good' : 'bad', problem);
}, true);
watch(RIG_CHANGED, readRig, true);
watch('/tucket/error', why => toast(new Error(why)), true);

// On the touch itself, since there is no click while another finger is down.
find('#panic').onpointerdown = find('#panic').onclick = () => {
  liftFingers();
  send('/tucket/panic');
};
addEventListener('hashchange', show);
addEventListener('blur', liftFingers);
document.addEventListener('visibilitychange', liftFingers);
show();
connect();
