// Stage: the set list, the mixer, the recorder, and how the box is doing.
import {get, post, trusted} from './api.js';
import {ask, button, card, el, fader, readout, row} from './dom.js';
import {send, set, watch} from './link.js';

/** @typedef {import('./api.js').Rig} Rig */
/** @typedef {import('./api.js').Scene} Scene */

const SHOW = '/tucket/show', MONITOR_LINES = 40, LAST_SCENE = 128;

/** @param {string} address */
function meter(address) {
  const element = el('div', {class: 'meter', 'data-address': address}, el('i'));
  watch(address, level => element.style.setProperty('--value', level.toFixed(2)));
  return element;
}

/** @param {string} address @param {string} name */
function strip(address, name, metered = true) {
  const instrument = el('small');
  watch(`${SHOW}${address}/instrument`, text => {
    instrument.textContent = text === name ? '' : text;
  });
  return el('div', {class: 'strip'}, el('span', {class: 'name'}, name, instrument),
    el('div', {}, fader(`${address}/gain`), metered ? meter(`${address}/meter`) : ''),
    readout(`${SHOW}${address}/gain`, 'figure'));
}

/** @param {Rig} rig */
function mixer(rig) {
  const main = strip('/tucket', 'Main');
  main.classList.add('main');
  const strips = rig.targets.filter(each => !each.piece).flatMap(({address, name}) => {
    const pieces = rig.targets.filter(each => each.address.startsWith(`${address}/`));
    return [strip(address, name), !pieces.length ? '' : el('details', {},
      el('summary', {}, `The ${pieces.length} pieces of ${name}`),
      ...pieces.map(piece => strip(piece.address, piece.name, false)))];
  });
  return card('Mixer', main, ...strips);
}

/** @param {Scene[]} scenes */
function setList(scenes) {
  const title = el('p', {class: 'title'}), list = el('div', {class: 'scenes'});
  let current = 0, pending = 0;
  const draw = () => list.replaceChildren(...scenes.map(({number, name}) => {
    const item = button(name || 'Scene', () => send(`/tucket/scene/load/${number}`),
      number === current ? 'on' : '');
    item.prepend(el('b', {}, String(number)));
    return item;
  }));
  const refresh = () => {
    clearTimeout(pending);
    pending = setTimeout(() => get('rig').then(rig => {
      scenes = rig.scenes;
      draw();
    }, () => {}), 150);
  };
  for (const address of ['notice', 'current', ...Array.from(Array(12), (_, i) => `name/${i + 1}`)])
    watch(`${SHOW}/${address}`, refresh);
  watch('/tucket/report', text => {
    const report = JSON.parse(text);
    title.textContent = report.scene ? report.scene_name || `Scene ${report.scene}` : 'No scene';
    if (report.scene === current) return;
    current = report.scene;
    draw();
  });
  const add = async () => {
    const number = Math.max(0, ...scenes.map(scene => scene.number)) + 1;
    if (number > LAST_SCENE) throw new Error(`The set list ends at scene ${LAST_SCENE}.`);
    await trusted();
    const name = await ask(`A name for scene ${number}`, 'Save', {maxlength: '63'});
    if (name === null) return;
    send(`/tucket/scene/save/${number}`);
    send(`/tucket/scene/name/${number}`, name);
  };
  /** @param {string} verb @param {string} command */
  const onCurrent = (verb, command) => button(verb, async () => {
    const number = current;
    if (!scenes.some(scene => scene.number === number)) throw new Error('Choose a scene first.');
    await trusted();
    if (await ask(`${verb} scene ${number}?`, verb) !== null)
      send(`/tucket/scene/${command}/${number}`);
  }, 'quiet');
  draw();
  return card('Set list', title,
    row(button('Previous', () => send('/tucket/scene/previous'), 'large'),
      button('Next', () => send('/tucket/scene/next'), 'large primary')),
    list, row(button('New scene', add, 'quiet'), onCurrent('Overwrite', 'save'),
      onCurrent('Delete', 'delete')), readout(`${SHOW}/notice`, 'note'));
}

/** @param {string} address @param {string} start @param {string} stop */
function toggle(address, start, stop, guarded = false) {
  let on = false;
  const element = button(start, async () => {
    const wanted = on ? 0 : 1;
    if (guarded) await trusted();
    set(address, wanted);
  }, guarded ? 'record' : '');
  watch(address, value => {
    on = value > 0;
    element.textContent = on ? stop : start;
    element.classList.toggle('on', on);
  });
  return element;
}

function transport() {
  return card('Recorder and backing',
    row(toggle('/tucket/record', 'Record', 'Stop recording', true),
      readout(`${SHOW}/recording`, 'wide')),
    row(toggle('/tucket/play', 'Play song', 'Stop song'), readout(`${SHOW}/song`, 'wide'),
      button('Next song', () => send('/tucket/song/next'), 'quiet')));
}

function health() {
  /** @param {string} label @param {string} name */
  const figure = (label, name) => el('div', {}, readout(`${SHOW}/${name}`), el('small', {}, label));
  const output = el('dd'), midi = el('dd');
  watch('/tucket/report', text => {
    const {audio, midi: {devices}} = JSON.parse(text);
    output.textContent = !audio.backend ? 'none' :
      `${audio.backend}, ${audio.device}, ${audio.rate / 1000} kHz, ${audio.period} frames`;
    midi.textContent = devices.join(', ') || 'none';
  });
  return card('Load and devices',
    el('div', {class: 'figures'}, figure('load', 'cpu'), figure('voices', 'voices'),
      figure('dropouts', 'dropouts')), meter(`${SHOW}/load`),
    el('dl', {}, el('dt', {}, 'Output'), output, el('dt', {}, 'MIDI'), midi));
}

/** The daemon tells only a few monitors at once, so this one asks only while it is open. */
function monitor() {
  const lines = el('ol', {class: 'trace'});
  const fold = el('details', {}, el('summary', {}, 'Every message'), lines);
  const renew = () => fold.open && send('/tucket/monitor');
  fold.ontoggle = renew;
  watch('/tucket/report', renew);
  watch('/tucket/trace', line => {
    lines.prepend(el('li', {}, line));
    if (lines.children.length > MONITOR_LINES) lines.children[MONITOR_LINES].remove();
  });
  return card('MIDI monitor', el('p', {}, 'Last note: ', readout(`${SHOW}/played`)), fold);
}

/** Shown only while the rig has pads on audio inputs. */
function pads() {
  const list = el('div', {class: 'list'});
  const element = card('Pads', list, row(toggle('/tucket/calibrate', 'Calibrate', 'Finish'),
    readout(`${SHOW}/calibration`, 'wide')));
  element.hidden = true;
  let shown = '[]';
  watch('/tucket/report', text => {
    /** @type {{input: number, plays: string}[]} */
    const inputs = JSON.parse(text).inputs;
    const wiring = JSON.stringify(inputs.map(({input, plays}) => [input, plays]));
    if (wiring === shown) return;
    shown = wiring;
    element.hidden = !inputs.length;
    list.replaceChildren(...inputs.flatMap(({input, plays}) => [
      row(el('span', {class: 'wide'}, `Input ${input}: ${plays.slice(1)}`),
        readout(`${SHOW}/strokes/${input}`, 'note')), meter(`${SHOW}/input/${input}`)]));
  });
  return element;
}

function doctor() {
  const list = el('ul', {class: 'findings'});
  const examine = async () => {
    /** @type {{check: string, ok: boolean, finding: string, fix: string}[]} */
    const findings = await post('doctor');
    findings.sort((a, b) => Number(a.ok) - Number(b.ok));
    list.replaceChildren(...findings.map(each => el('li', {class: each.ok ? 'good' : 'bad'},
      el('b', {}, each.check), ` ${each.finding}`, each.ok ? '' : el('small', {}, each.fix))));
  };
  return card('Doctor', list, button('Examine the box', examine));
}

/** @param {HTMLElement} root @param {Rig} rig */
export function showStage(root, rig) {
  root.append(el('div', {class: 'column'}, setList(rig.scenes), transport()),
    el('div', {class: 'column'}, mixer(rig)), health(),
    el('div', {class: 'column'}, pads(), monitor(), doctor()));
}
