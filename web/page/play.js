// Play: drums that are struck where they are touched, a keyboard, and the breath and lip pad.
import {button, clamp, el, fader, find, liftFingers, slider, touch} from './dom.js';
import {send, set, watch} from './link.js';

/** @typedef {import('./api.js').Target} Target */

const KEY_WIDTH_PX = 46, FIRST_PIECES = 8;

let chosen = '', velocity = 0.75;

/** @param {Target} target */
function pad({address, name, model}) {
  const element = el('div', {class: `pad ${model}`, 'data-address': address}, el('span', {}, name));
  touch(element, (x, y) => {
    send(`${address}/strike`, velocity, clamp(x), clamp(y));
    const ripple = el('i');
    Object.assign(ripple.style, {left: `${100 * x}%`, top: `${100 * y}%`});
    element.append(ripple);
    setTimeout(() => ripple.remove(), 500);
  });
  return element;
}

/** @param {Target[]} pieces */
function drums(pieces) {
  const rest = pieces.slice(FIRST_PIECES).map(pad);
  return [el('div', {class: pieces.length > 1 ? 'pads' : 'pads single'},
    ...pieces.slice(0, FIRST_PIECES).map(pad)),
  !rest.length ? '' : el('details', {}, el('summary', {}, `${rest.length} more pieces`),
    el('div', {class: 'pads more'}, ...rest))];
}

/** @param {number} note */
const isBlack = note => [1, 3, 6, 8, 10].includes(note % 12);

/** A finger may slide from key to key.
 * @param {Target} target @param {number} widthPx */
function keyboard({address, lowest, highest}, widthPx) {
  const whites = clamp(Math.floor(widthPx / KEY_WIDTH_PX), 8, 22);
  const element = el('div', {class: 'keys'});
  let first = 12 * Math.max(0, Math.round(((lowest + highest) / 2 - whites * 6 / 7) / 12));
  /** @type {{note: number, left: number, width: number, key: HTMLElement}[]} */
  let keys = [];
  const draw = (/** @type {number} */ shift) => {
    liftFingers();
    first = clamp(first + shift, 0, 84);
    keys = [];
    for (let note = first, white = 0; white < whites; note++) {
      const black = isBlack(note), width = (black ? 0.64 : 1) / whites;
      const left = (black ? white - 0.32 : white++) / whites;
      const key = el('div', {class: black ? 'black' : 'white', 'data-note': String(note)},
        note % 12 ? '' : `C${note / 12 - 1}`);
      key.classList.toggle('outside', note < lowest || note > highest);
      Object.assign(key.style, {left: `${100 * left}%`, width: `${100 * width}%`});
      keys.push({note, left, width, key});
    }
    element.replaceChildren(...keys.map(each => each.key));
  };
  touch(element, (startX, startY) => {
    /** @type {typeof keys[0] | undefined} */
    let held;
    const hold = (/** @type {typeof held} */ next) => {
      if (next === held) return;
      if (next) send(`${address}/note`, next.note, velocity);
      if (held) send(`${address}/note`, held.note, 0);
      if (next) next.key.classList.add('on');
      if (held) held.key.classList.remove('on');
      held = next;
    };
    /** @param {number} x @param {number} y */
    const move = (x, y) => {
      const under = keys.filter(each => x >= each.left && x < each.left + each.width);
      hold(under.find(each => isBlack(each.note) && y < 0.6) ||
           under.find(each => !isBlack(each.note)));
    };
    move(startX, startY);
    return {move, end: () => hold(undefined)};
  });
  draw(0);
  return [element, el('div', {class: 'row octaves'},
    button('Octave down', () => draw(-12), 'quiet'), button('Octave up', () => draw(12), 'quiet'))];
}

/** @param {Target} target */
function blowing({address, takes}) {
  const area = el('div', {class: 'blow'}, el('span', {}, 'Breath ↑'), el('span', {}, 'Lip →'),
    el('i'));
  let lip = 0.35;
  /** @param {number} x @param {number} y */
  const blow = (x, y) => {
    lip = clamp(x);
    send(`${address}/blow`, lip, clamp(1 - y));
    area.style.setProperty('--lip', String(lip));
    area.style.setProperty('--breath', String(clamp(1 - y)));
  };
  touch(area, (x, y) => {
    blow(x, y);
    return {move: blow, end: () => blow(lip, 1)};
  });
  for (const name of ['lip', 'breath'])
    watch(`${address}/${name}`, value => area.style.setProperty(`--${name}`, String(value)));
  const valves = takes.filter(name => name.startsWith('valve/')).map(name => {
    const valve = el('div', {class: 'valve', 'data-address': `${address}/${name}`}, name.slice(-1));
    watch(`${address}/${name}`, value => valve.classList.toggle('on', value > 0.5));
    touch(valve, () => {
      set(`${address}/${name}`, 1);
      return {end: () => set(`${address}/${name}`, 0)};
    });
    return valve;
  });
  const slide = takes.includes('slide') ? labelled('Slide', fader(`${address}/slide`)) : '';
  return el('div', {class: 'brass'}, area,
    el('div', {class: 'fingers'}, el('div', {class: 'valves'}, ...valves), slide));
}

/** @param {string} label @param {HTMLElement} control */
const labelled = (label, control) =>
  el('div', {class: 'labelled'}, el('span', {}, label), control);

/** @param {HTMLElement} root @param {import('./api.js').Rig} rig */
export function showPlay(root, rig) {
  const parts = rig.targets.filter(each => !each.piece);
  const chips = el('div', {class: 'chips'}), surface = el('div', {class: 'surface'});
  const force = slider('Force', value => force.show(velocity = Math.max(value, 0.02)));
  force.show(velocity);
  /** @type {Map<Target, (Node | string)[]>} */
  const made = new Map();
  const make = (/** @type {Target} */ part) => {
    const pieces = rig.targets.filter(each => each.address.startsWith(`${part.address}/`));
    const pedals = pieces.filter(each => each.model === 'cymbal' && each.takes.includes('pedal'));
    if (!part.highest)
      return [...drums(pieces.length ? pieces : [part]),
        ...pedals.map(each => labelled(`${each.name} pedal`, fader(`${each.address}/pedal`)))];
    return [part.takes.includes('blow') ? blowing(part) : '', ...keyboard(part, root.clientWidth)];
  };
  const choose = (/** @type {Target} */ part) => {
    liftFingers();
    chosen = part.address;
    parts.forEach((each, i) => chips.children[i].classList.toggle('on', each === part));
    const controls = made.get(part) || make(part);
    made.set(part, controls);
    surface.replaceChildren(...controls);
  };
  chips.append(...parts.map(part => button(part.name, () => choose(part))));
  root.append(chips, surface, labelled('Force', force.element));
  choose(parts.find(each => each.address === chosen) ||
         parts.find(each => each.model === 'kit') || parts[0]);
  find('.chips .on').scrollIntoView({block: 'nearest', inline: 'center'});
}
