// Set-up: devices, parts, files and power.
import {get, post, trusted, urlOf} from './api.js';
import {ask, button, card, el, filePicker, row, select, toast} from './dom.js';
import {send, watch} from './link.js';

/**
 * @typedef {{name: string, bytes: number}} Stored
 * @typedef {{recordings: Stored[], songs: Stored[], instruments: Stored[],
 *   builtIn: string[]}} Files
 * @typedef {{name: string, hardware: boolean, chosen: boolean}} Port
 * @typedef {{changes: Record<string, string>, cards: {id: string, name: string}[], midi: Port[],
 *   connect: string, ignore: string}} Setup
 * @typedef {(name: string, query?: Record<string, string>, body?: Blob) => Promise<void>} Change
 */

const MOST_SONG_BYTES = 4 << 20;

/** @param {string} file */
const stem = file => file.replace(/\.[^.]*$/, '');

/** @param {string} label @param {string} href */
const download = (label, href) => el('a', {class: 'button', href, download: ''}, label);

/** @param {Setup} setup @param {Change} change */
function output({changes, cards}, change) {
  const system = changes['audio.system'] || '', device = changes['audio.device'] || 'auto';
  const menu = select('Output', [['', 'As the rig says'], ['auto', 'The best there is'],
    ['jack', 'JACK'], ['pipewire', 'PipeWire'],
    ...cards.map(each => [`alsa ${each.id}`, each.name])],
  device === 'auto' ? system : `${system} ${device}`);
  const now = el('p', {class: 'note'});
  watch('/tucket/report', text => {
    const {backend, device: name} = JSON.parse(text).audio;
    now.textContent = backend ? `Playing through ${backend}, ${name}.` : 'There is no output.';
  });
  return card('Sound card', now, row(menu, button('Use it', () => {
    const [chosen, id = ''] = menu.value.split(' ');
    return change('output', {system: chosen, card: id});
  })));
}

/** Inputs are switched off by the rig's `ignore` patterns, and on by its `connect`.
 * @param {Setup} setup @param {Change} change */
function midiInputs(setup, change) {
  const split = (/** @type {string} */ text) => text.split(/\s*,\s*/).filter(Boolean);
  const patternOf = (/** @type {string} */ name) => `${name.replace(/,/g, '*')}$`;
  const connect = split(setup.connect), ignore = split(setup.ignore);
  /** @param {Port} port @param {string} pattern */
  const item = (port, pattern) => row(el('span', {class: 'wide'}, port.name),
    button(port.chosen ? 'Heard' : 'Ignored', () => {
      const others = ignore.filter(each => each !== pattern);
      const hardware = setup.midi.filter(each => each.hardware).map(each => patternOf(each.name));
      const unnamed = !port.chosen && !ignore.includes(pattern);
      return change('midi', {
        connect: (unnamed ? [...connect.length ? connect : hardware, pattern] : connect).join(', '),
        ignore: (port.chosen ? [...others, pattern] : others).join(', '),
      });
    }, port.chosen ? 'on' : ''));
  const list = el('div', {class: 'list'});
  let shown = '';
  watch('/tucket/report', text => {
    /** @type {string[]} */
    const heard = JSON.parse(text).midi.devices;
    if (JSON.stringify(heard) === shown) return;
    shown = JSON.stringify(heard);
    const ports = setup.midi.concat(heard
      .filter(name => !setup.midi.some(each => each.name === name) && !name.startsWith('/') &&
                      !ignore.includes(patternOf(name)))
      .map(name => ({name, hardware: true, chosen: true})));
    const absent = ignore.filter(pattern => !ports.some(each => patternOf(each.name) === pattern));
    list.replaceChildren(...ports.map(port => item(port, patternOf(port.name))), ...absent.map(
      pattern => item({name: pattern.replace(/\$$/, ''), hardware: true, chosen: false}, pattern)));
    if (!list.children.length) list.append(el('p', {class: 'note'}, 'Nothing is plugged in.'));
  });
  return card('MIDI inputs', list);
}

/** @param {import('./api.js').Rig} rig @param {Setup} setup @param {Files} files
 * @param {Change} change */
function parts(rig, {changes}, files, change) {
  const names = [...files.instruments.map(each => stem(each.name)), ...files.builtIn];
  /** @param {string} label @param {string} chosen */
  const menuOf = (label, chosen) =>
    select(label, [...new Set([...names, chosen])].map(name => [name, name]), chosen);
  const rows = rig.targets.filter(each => !each.piece).map(({address, name, instrument}) => {
    const menu = menuOf(`Instrument of ${name}`, instrument);
    menu.onchange = () => trusted().then(() => send(`${address}/instrument`, menu.value), toast);
    watch(`/tucket/show${address}/instrument`, now => { menu.value = now; });
    return row(el('span', {class: 'name'}, name), menu, `${name}.instrument` in changes ?
      button('Remove', () => change('remove-part', {name}), 'quiet') : '');
  });
  const name = el('input', {'aria-label': 'Name of the new part', placeholder: 'name',
    autocapitalize: 'none', maxlength: '31'});
  const instrument = menuOf('Instrument of the new part', 'marimba');
  const channel = select('Channel of the new part',
    Array.from(Array(16), (_, i) => [String(i + 1), `channel ${i + 1}`]), '8');
  const add = () => change('add-part', {name: name.value.trim().toLowerCase() || instrument.value,
    instrument: instrument.value, channel: channel.value});
  return card('Parts', el('div', {class: 'list'}, ...rows), el('h2', {}, 'A new part'),
    row(name, instrument), row(channel, button('Add part', add, 'primary')));
}

/** @param {Files} files @param {Change} change */
function storage({recordings, songs}, change) {
  const upload = async (/** @type {File} */ file) => {
    if (file.size > MOST_SONG_BYTES) throw new Error('A song may be 4 MB at most.');
    const name = stem(file.name);
    if (songs.some(each => each.name === `${name}.mid`) &&
        await ask(`Replace the song ${name}?`, 'Replace') === null) return;
    await change('song', {name}, file);
  };
  const none = () => el('p', {class: 'note'}, 'None yet.');
  return [
    card('Backing songs', songs.length ? el('div', {class: 'list'}, ...songs.map(({name}) =>
      row(el('span', {class: 'wide'}, stem(name)), button('Choose', () => {
        if (send('/tucket/song', stem(name))) toast(`${stem(name)} is ready to play on Stage.`);
      }, 'quiet')))) : none(), filePicker('Upload a MIDI file', '.mid,.midi', upload)),
    card('Recordings', recordings.length ? el('div', {class: 'list'},
      ...recordings.reverse().map(({name, bytes}) => row(el('span', {class: 'wide'}, name),
        download(`${(bytes / 1e6).toFixed(1)} MB`, urlOf('recording', {name}))))) : none()),
  ];
}

/** @param {Setup} setup @param {Change} change */
function box({changes}, change) {
  const forget = async () => {
    if (await ask('Forget the card, MIDI inputs and parts chosen here?', 'Forget') !== null)
      await change('forget-changes');
  };
  const powerOff = async () => {
    if (await ask('Power the box off?', 'Power off now') === null) return;
    await post('power-off');
    toast('Powering off. Wait for the green light to stop before you pull the plug.');
  };
  return card('The box', row(download('Download a backup', urlOf('backup')),
    Object.keys(changes).length ? button('Back to the rig file', forget) : '',
    button('Power off', powerOff, 'danger')));
}

/** @param {HTMLElement} root @param {import('./api.js').Rig} rig */
export async function showSetup(root, rig) {
  const layouts = card('TouchOSC layout',
    row(download('For a tablet', '/tablet.tosc'), download('For a phone', '/phone.tosc')));
  /** @type {Change} */
  const change = async (name, query, body) => {
    await post(name, query, body);
    await showSetup(root, await get('rig'));
  };
  try {
    const [setup, files] = await Promise.all([get('setup'), get('files')]);
    root.replaceChildren(
      el('div', {class: 'column'}, output(setup, change), midiInputs(setup, change),
        ...storage(files, change)),
      el('div', {class: 'column'}, parts(rig, setup, files, change), layouts, box(setup, change)));
  } catch (error) {
    root.replaceChildren(card('Locked', el('p', {}, /** @type {Error} */ (error).message),
      button('Try again', () => showSetup(root, rig))), layouts);
  }
}
