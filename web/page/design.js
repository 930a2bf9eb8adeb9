// An instrument's keys as the daemon describes them, their controls, and the file that they make.
import {button, clamp, el, select, slider} from './dom.js';

/**
 * @typedef {{name: string, help: string, text: string, unit: string, writesUnit: boolean,
 *   whole: boolean, least: number, most: number, value: number | null, fallback: number | null,
 *   choices: string[]}} Key
 * @typedef {{kind: string, name: string, present: boolean, keys: Key[]}} Section
 * @typedef {{model: string, sections: Section[], points: number[][]}} Design
 *   A point is a position and a diameter in millimetres.
 * @typedef {{changed: () => void, ended: () => void}} Editor
 */

/** Keys that stand in for each other.
 * @type {Record<string, string>} */
const RIVALS = {pitch: 'tension', tension: 'pitch', stretch: 'nonlinearity',
  nonlinearity: 'stretch'};

/** @param {Design} design */
export function fileOf({model, sections, points}) {
  const lines = ['[instrument]', `model = ${model}`];
  for (const {kind, name, present, keys} of sections) {
    const given = keys.filter(key => key.text).map(key => `${key.name} = ${key.text}`);
    if (present || given.length) lines.push('', `[${`${kind} ${name}`.trim()}]`, ...given);
    if (kind === 'bore')
      lines.push(...points.map(([x, d]) => `point = ${x.toFixed(3)} mm, ${d.toFixed(3)} mm`));
  }
  return `${lines.join('\n')}\n`;
}

/** Null leaves it to the model.
 * @param {Key} key @param {number | null} value */
export function setKey(key, value) {
  const within = value === null ? null :
    clamp(key.whole ? Math.round(value) : Number(value.toPrecision(4)), key.least, key.most);
  key.value = within === null ? key.fallback : within;
  key.text = within === null ? '' : `${within}${key.writesUnit ? ` ${key.unit}` : ''}`;
}

/** Logarithmic where the range is wide, and cubic where it starts at 0.
 * @param {Key} key */
function scaleOf({least, most, whole}) {
  if (least > 0 && most / least > 20)
    return {
      value: (/** @type {number} */ at) => least * (most / least) ** at,
      at: (/** @type {number} */ value) => Math.log(value / least) / Math.log(most / least),
    };
  const power = least === 0 && !whole ? 3 : 1;
  return {
    value: (/** @type {number} */ at) => least + (most - least) * at ** power,
    at: (/** @type {number} */ value) => ((value - least) / (most - least)) ** (1 / power),
  };
}

/** @param {Key} key @param {string} label @param {Editor} editor */
function choice(key, label, editor) {
  const menu = select(label, [['', 'automatic'],
    ...[...new Set([...key.choices, key.text])].filter(Boolean).map(name => [name, name])],
  key.text);
  menu.onchange = () => {
    key.text = menu.value;
    editor.changed();
    editor.ended();
  };
  return menu;
}

/** @param {Section} section @param {Editor} editor */
function controlsOf(section, editor) {
  /** @type {(() => void)[]} */
  const refreshers = [];
  const rows = section.keys.map(key => {
    const label = `${section.kind}${section.name} ${key.name}`;
    const name = el('span', {class: 'name'}, key.name.replace(/_/g, ' '));
    if (key.choices.length)
      return el('div', {class: 'key'}, name, choice(key, label, editor), el('small', {}, key.help));
    const scale = scaleOf(key);
    const change = (/** @type {number | null} */ value) => {
      const rival = section.keys.find(each => each.name === RIVALS[key.name]);
      if (rival && value !== null) setKey(rival, null);
      setKey(key, value);
      for (const refresh of refreshers) refresh();
      editor.changed();
    };
    const bar = slider(`${label} slider`, at => change(scale.value(at)), editor.ended);
    const field = el('input', {type: 'number', step: 'any', 'aria-label': label,
      min: String(key.least), max: String(key.most), placeholder: 'auto'});
    field.onchange = () => {
      change(field.value === '' ? null : Number(field.value));
      editor.ended();
    };
    const refresh = () => {
      field.value = key.value === null ? '' : String(Number(key.value.toPrecision(4)));
      bar.show(key.value === null ? 0.5 : scale.at(key.value));
      bar.element.classList.toggle('unset', !key.text);
    };
    refreshers.push(refresh);
    refresh();
    return el('div', {class: 'key'}, name, el('span', {class: 'amount'}, field, key.unit),
      bar.element, el('small', {}, `${key.help}. From ${key.least} to ${key.most}.`));
  });
  return section.keys.map((key, i) => ({row: rows[i], given: Boolean(key.text)}));
}

/**
 * A fold for each section. The keys that the instrument gives come first.
 * @param {Design} design @param {Editor} editor @param {Set<string>} open which it keeps up to date
 */
export function designControls(design, editor, open) {
  return design.sections.map(section => {
    const title = `${section.kind} ${section.name}`.trim(), rows = controlsOf(section, editor);
    const rest = rows.filter(each => !each.given).map(each => each.row);
    const more = button(`${rest.length} more`, () => more.replaceWith(...rest), 'quiet');
    const few = rest.length <= 2 || rest.length === rows.length;
    const fold = el('details', {class: 'card'}, el('summary', {}, title),
      ...rows.filter(each => each.given).map(each => each.row), ...few ? rest : [more]);
    fold.open = open.has(title);
    fold.ontoggle = () => fold.open ? open.add(title) : open.delete(title);
    return fold;
  });
}
