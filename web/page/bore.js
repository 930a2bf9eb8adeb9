// A bore's outline, to be dragged, and its resonances against the harmonic series.
import {setKey} from './design.js';
import {clamp, freshCanvas, touch} from './dom.js';
import {colourOf, valueAt} from './surface.js';

/** @typedef {import('./design.js').Design} Design */
/** @typedef {{modes: {hz: number}[], topHz: number, decibels: number[]}} Resonances */

const BRASS = '#f0b650', DIM = '#8e97a6', GOOD = '#5fd39a', BAD = '#ff7a6b';
const MARGIN = 0.03, END_GRIP = 0.07, ROOM = 1.12; // shares of the width, and of the bore's size
const REACH = 0.045; // of a finger, as a share of the length
const MOST_POINTS = 600;

/** With points close enough around a place for a smooth dent.
 * @param {number[][]} points @param {number} at @param {number} reach */
function subdivided(points, at, reach) {
  if (points.length > MOST_POINTS) return points;
  return points.flatMap(([x, d], i) => {
    const [lastX, lastD] = points[Math.max(i - 1, 0)], count = Math.ceil(2 * (x - lastX) / reach);
    const between = Array.from(Array(Math.max(count - 1, 0)), (_, k) => (k + 1) / count)
      .map(share => [lastX + share * (x - lastX), lastD + share * (d - lastD)]);
    return [...between.filter(([each]) => Math.abs(each - at) < 3 * reach), [x, d]];
  });
}

/**
 * Widths are drawn by their square root, so that the mouthpiece shows beside the bell.
 * @param {HTMLCanvasElement} canvas @param {Design} design
 * @param {import('./design.js').Editor} editor
 * @returns {(frame?: string) => void} which draws it, with the pressures of a frame inside
 */
export function boreOutline(canvas, design, editor) {
  const start = design.points[0][0], end = () => design.points[design.points.length - 1][0];
  let span = 0, widest = 0, lastFrame = '';
  const fit = () => {
    span = ROOM * (end() - start) / (1 - MARGIN);
    widest = ROOM * Math.max(...design.points.map(([, d]) => d));
  };
  const across = (/** @type {number} */ x) => MARGIN + (x - start) / span;

  const draw = (frame = lastFrame) => {
    lastFrame = frame;
    const {pen, width, height} = freshCanvas(canvas), middle = height / 2 - 8;
    const half = (/** @type {number} */ d) => middle * Math.sqrt(d / widest);
    for (const [x, d] of design.points) pen.lineTo(width * across(x), middle - half(d));
    for (const [x, d] of [...design.points].reverse())
      pen.lineTo(width * across(x), middle + half(d));
    pen.closePath();
    const air = pen.createLinearGradient(width * MARGIN, 0, width * across(end()), 0);
    air.addColorStop(0, `rgb(${colourOf(0)})`);
    for (let i = 0; i < frame.length; i++)
      air.addColorStop(i / (frame.length - 1), `rgb(${colourOf(valueAt(frame, i))})`);
    Object.assign(pen, {fillStyle: air, strokeStyle: BRASS, lineWidth: 2.5, lineJoin: 'round'});
    pen.fill();
    pen.stroke();
    pen.fillStyle = BRASS;
    pen.beginPath();
    pen.arc(width * across(end()), middle, 9, 0, 2 * Math.PI);
    pen.fill();
    pen.fillStyle = DIM;
    pen.fillText(`${(end() - start).toFixed(0)} mm long, with a bell of ` +
      `${design.points[design.points.length - 1][1].toFixed(0)} mm`, width / 2, height - 4);
  };

  /** Valves and slide keep their places along the tube.
   * @param {number} startX */
  const stretching = startX => {
    const points = design.points, length = end() - start;
    const keys = design.sections.flatMap(each => each.keys).filter(key => key.name === 'position');
    const metres = keys.map(key => Number(key.value));
    return (/** @type {number} */ x) => {
      const ratio = clamp(1 + (x - startX) * span / length, 0.5, 2);
      design.points = points.map(([at, d]) => [start + ratio * (at - start), d]);
      keys.forEach((key, i) => setKey(key, start / 1000 + ratio * (metres[i] - start / 1000)));
    };
  };

  /** @param {number} startX @param {number} startY */
  const denting = (startX, startY) => {
    const at = start + (startX - MARGIN) * span, reach = REACH * (end() - start);
    const points = subdivided(design.points, at, reach), side = startY < 0.48 ? -1 : 1;
    return (/** @type {number} */ _, /** @type {number} */ y) => {
      design.points = points.map(([x, d]) => {
        const pull = 2 * side * (y - startY) * Math.exp(-(((x - at) / reach) ** 2));
        const root = Math.max(Math.sqrt(d / widest) + pull, 0);
        return [x, clamp(widest * root * root, Math.min(d, 2), 2000)];
      });
    };
  };

  touch(canvas, (startX, startY) => {
    const gripped = Math.abs(startX - across(end())) < END_GRIP && Math.abs(startY - 0.48) < 0.15;
    const drag = gripped ? stretching(startX) : denting(startX, startY);
    return {
      move: (x, y) => {
        drag(x, y);
        draw();
        editor.changed();
      },
      end: () => {
        fit();
        draw();
        editor.ended();
      },
    };
  });
  fit();
  return draw;
}

/** The series is fitted to the second to eighth resonances: a brass bore's first lies far flat.
 * @param {HTMLCanvasElement} canvas @param {Resonances} resonances */
export function drawResonances(canvas, {modes, topHz, decibels}) {
  const {pen, width, height} = freshCanvas(canvas), top = 26, bottom = height - 20;
  const logs = modes.map(({hz}, i) => Math.log(hz / (i + 1))).slice(modes.length > 1 ? 1 : 0, 8);
  const fundamental = Math.exp(logs.reduce((sum, each) => sum + each, 0) / logs.length);
  const most = Math.max(...decibels), least = Math.min(...decibels);
  pen.beginPath();
  decibels.forEach((level, i) => pen.lineTo(width * (i + 1) / decibels.length,
    top + (bottom - top) * (most - level) / (most - least)));
  Object.assign(pen, {strokeStyle: BRASS, lineWidth: 2, lineJoin: 'round'});
  pen.stroke();
  pen.lineTo(width, bottom);
  pen.lineTo(0, bottom);
  pen.fillStyle = '#f0b65022';
  pen.fill();
  modes.forEach(({hz}, i) => {
    const harmonic = (i + 1) * fundamental, x = width * harmonic / topHz;
    const cents = Math.round(1200 * Math.log2(hz / harmonic));
    pen.fillStyle = '#ffffff30';
    pen.fillRect(x, top - 6, 1, bottom - top + 6);
    pen.fillStyle = Math.abs(cents) <= 15 ? GOOD : BAD;
    pen.fillText(`${cents > 0 ? '+' : ''}${cents}`, x, 13);
    pen.fillStyle = DIM;
    pen.fillText(harmonic.toFixed(0), x, height - 4);
  });
}
