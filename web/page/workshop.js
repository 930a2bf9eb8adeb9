// Workshop: change an instrument, hear it, see it, and save it.
import {Refusal, get, post} from './api.js';
import {boreOutline, drawResonances} from './bore.js';
import {designControls, fileOf} from './design.js';
import {ask, button, card, el, filePicker, row, select, toast, touch} from './dom.js';
import {send, watch} from './link.js';
import {drawSurface, projector} from './surface.js';

/**
 * @typedef {import('./api.js').Target} Target
 * @typedef {import('./design.js').Design} Design
 * @typedef {import('./design.js').Editor} Editor
 * @typedef {{cards: HTMLElement[], refresh: () => Promise<void>}} Pictures
 */

const VELOCITY = 0.7, MOST_UNDONE = 100, WATCHABLE = ['drum', 'timpani', 'cymbal'];

let chosen = '';
const openFolds = new Set(['head', 'shell', 'plate', 'player', 'bar']);

/** By address: the designs that came before, as JSON.
 * @type {Map<string, string[]>} */
const histories = new Map();

/** Runs one at a time, and once more if it was asked for meanwhile.
 * @param {() => Promise<void>} task */
function coalesced(task) {
  let running = Promise.resolve(), waiting = false;
  return () => {
    if (!waiting) running = running.then(() => {
      waiting = false;
      return task();
    }).catch(toast);
    waiting = true;
    return running;
  };
}

/** @param {Design} design @param {Editor} editor @returns {Pictures} */
function borePictures(design, editor) {
  const outline = el('canvas', {class: 'outline'}), peaks = el('canvas', {class: 'peaks'});
  const caption = el('p', {class: 'note'}), draw = boreOutline(outline, design, editor);
  const project = projector(caption, draw);
  /** @type {import('./bore.js').Resonances} */
  let resonances = {modes: [], topHz: 1, decibels: []};
  let watched = -1; // a resonance, or the slap
  const film = coalesced(async () => {
    const hz = resonances.modes[watched] ? resonances.modes[watched].hz : 0;
    project(await post('motion', {hz: String(hz)}, fileOf(design)),
      hz ? `The pressure at ${hz.toFixed(0)} Hz` : 'The pressure after a slap on the mouthpiece');
  });
  peaks.onclick = ({offsetX}) => {
    const hz = offsetX / peaks.clientWidth * resonances.topHz;
    const gaps = resonances.modes.map(mode => Math.abs(mode.hz - hz));
    const nearest = gaps.indexOf(Math.min(...gaps));
    watched = nearest === watched ? -1 : nearest;
    film();
  };
  return {
    cards: [card('Bore: drag its wall, or the dot for its length', outline, caption),
      card('Resonances against the harmonic series', peaks, el('p', {class: 'note'},
        'Cents above, hertz below, with the valves up. Tap a peak to see its wave.'))],
    refresh: async () => {
      draw();
      drawResonances(peaks, resonances = await post('modes', {}, fileOf(design)));
      peaks.dataset.hz = resonances.modes.map(mode => mode.hz.toFixed(1)).join(' ');
      await film();
    },
  };
}

/** @param {Design} design @param {Target} target @returns {Pictures} */
function struckPictures(design, target) {
  const head = el('canvas', {class: 'head'}), caption = el('p', {class: 'note'});
  const modes = el('div', {class: 'modes'}), watchable = WATCHABLE.includes(design.model);
  const project = projector(caption, frame => drawSurface(head, frame));
  let place = {x: '0.68', y: '0.58'};
  const film = coalesced(async () =>
    project(await post('motion', place, fileOf(design)), 'The motion after a stroke'));
  touch(head, (x, y) => {
    send(`${target.address}/strike`, VELOCITY, x, y);
    place = {x: String(x), y: String(y)};
    film();
  });
  return {
    cards: [...watchable ? [card('Strike it anywhere', head, caption)] : [], card('Modes', modes)],
    refresh: async () => {
      /** @type {{round: boolean, modes: {name: string, hz: number, frames: string[]}[]}} */
      const found = await post('modes', {}, fileOf(design));
      for (const each of [head, modes]) each.classList.toggle('square', !found.round);
      modes.replaceChildren(...found.modes.map(({name, hz, frames}) => {
        const shape = el('canvas');
        drawSurface(shape, frames[0]);
        return el('figure', {}, shape, el('b', {}, `${hz.toFixed(0)} Hz`), el('small', {}, name));
      }));
      if (watchable) await film();
    },
  };
}

/** Sounds the instrument for as long as it is held.
 * @param {Target} target */
function soundButton({address, takes, lowest, highest}) {
  const blown = takes.includes('blow'), note = Math.round((lowest + highest) / 2);
  const element = el('button', {class: 'primary sound'}, blown ? 'Hold to blow' : 'Strike it');
  const sound = () => blown ? send(`${address}/note`, note, VELOCITY) :
    send(`${address}/strike`, VELOCITY);
  const end = () => { if (blown) send(`${address}/note`, note, 0); };
  let timer = 0, held = false;
  touch(element, () => {
    clearTimeout(timer);
    held = blown;
    sound();
    return {end: () => {
      held = false;
      end();
    }};
  });
  const sample = () => {
    if (held) return; // the daemon blows it again on the new bore
    clearTimeout(timer);
    end();
    sound();
    timer = setTimeout(end, 700);
  };
  return {element, sample};
}

/** @param {HTMLElement} root @param {Target} target @param {HTMLElement} menu */
async function openBench(root, target, menu) {
  const query = {target: target.address};
  /** @type {Design} */
  let design = await get('design', query);
  const history = histories.get(target.address) || [];
  histories.set(target.address, history);
  let settled = JSON.stringify(design), playing = settled;
  const pictures = el('div', {class: 'column'}), controls = el('div', {class: 'column'});
  const sound = soundButton(target);
  let refresh = async () => {}, savedAs = '';
  const redraw = coalesced(() => refresh());

  const audition = coalesced(async () => {
    const tried = JSON.stringify(design);
    if (tried === playing) return;
    try {
      await post('audition', query, fileOf(design));
    } catch (error) {
      if (history[history.length - 1] === playing) history.pop();
      show(playing);
      throw error;
    }
    playing = tried;
    if (pictures.isConnected) sound.sample();
    redraw();
  });
  const ended = () => {
    if (JSON.stringify(design) === settled) return;
    if (history.push(settled) > MOST_UNDONE) history.shift();
    settled = JSON.stringify(design);
    undo.disabled = false;
  };
  const editor = {changed: audition, ended};
  const showControls = () =>
    controls.replaceChildren(...designControls(design, editor, openFolds));

  /** @param {string} json */
  function show(json) {
    design = JSON.parse(settled = json);
    const outlineEditor = {changed: audition, ended: () => {
      ended();
      showControls();
    }};
    const made = design.points.length ? borePictures(design, outlineEditor) :
      struckPictures(design, target);
    pictures.replaceChildren(...made.cards);
    showControls();
    refresh = made.refresh;
    undo.disabled = !history.length;
    if (json === playing) redraw();
  }

  const undo = button('Undo', () => {
    show(history.pop() || settled);
    return audition();
  });
  const save = async () => {
    const name = await ask('Save the instrument as', 'Save', {maxlength: '59'});
    if (name === null) return;
    await audition();
    savedAs = name;
    try {
      await post('save', {...query, name}, fileOf(design));
    } catch (error) {
      if (!(error instanceof Refusal && error.status === 409)) throw error;
      if (await ask(`${error.message} Replace it?`, 'Replace') === null) return;
      await post('save', {...query, name, replace: 'yes'}, fileOf(design));
    }
    toast(`Saved as ${name}.`);
  };
  const importBore = async (/** @type {File} */ file) => {
    const imported = await post('import', {name: file.name}, file);
    history.push(settled);
    show(JSON.stringify(imported));
    await audition();
  };
  const tools = row(menu, sound.element, undo, button('Save as', save),
    design.model === 'brass' ? filePicker('Import a bore', '', importBore) : '');
  tools.classList.add('tools');
  root.replaceChildren(tools, pictures, controls);
  show(settled);

  // A scene, a tablet or another page may give the part another instrument.
  let known = '';
  watch(`/tucket/show${target.address}/instrument`, name => {
    const ours = [known, savedAs, `draft${target.address.replace(/\//g, ' ')}`];
    if (known && !ours.includes(name) && pictures.isConnected)
      get('rig').then(rig => showWorkshop(root, rig)).catch(toast);
    known = name;
  });
}

/** @param {HTMLElement} root @param {import('./api.js').Rig} rig */
export async function showWorkshop(root, rig) {
  const targets = rig.targets.filter(each => each.editable);
  if (!targets.length) throw new Error('This rig has no brass, drum, cymbal or bar to work on.');
  const first = targets.find(each => each.address === chosen) || targets[0];
  const menu = select('Part or piece',
    targets.map(({address}) => [address, address.slice(1).replace('/', ': ')]), first.address);
  menu.onchange = () => {
    chosen = menu.value;
    openBench(root, targets[menu.selectedIndex], menu).catch(toast);
  };
  await openBench(root, first, menu);
}
