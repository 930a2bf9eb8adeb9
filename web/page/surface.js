// Pictures of a head or a cymbal, and the films that the daemon makes of a simulation.

/** @typedef {{frames: string[], frameSeconds: number}} Film */

const FRAMES_PER_SECOND = 45;
const REST = [30, 34, 42], UP = [255, 190, 80], DOWN = [70, 190, 210];

/** From -1 to 1.
 * @param {string} frame @param {number} index */
export const valueAt = (frame, index) => (frame.charCodeAt(index) - 35) / 28 - 1;

/** A colour for a value from -1 to 1.
 * @param {number} value */
export const colourOf = value => REST.map(
  (rest, i) => rest + ((value > 0 ? UP : DOWN)[i] - rest) * Math.abs(value) ** 0.75);

/** One pixel for each point; the browser smooths them.
 * @param {HTMLCanvasElement} canvas @param {string} frame */
export function drawSurface(canvas, frame) {
  const side = canvas.width = canvas.height = Math.round(Math.sqrt(frame.length));
  const image = new ImageData(side, side);
  for (let i = 0; i < frame.length; i++)
    image.data.set([...colourOf(valueAt(frame, i)), 255], 4 * i);
  /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d')).putImageData(image, 0, 0);
}

/**
 * Plays films in a loop for as long as the caption is on the page.
 * @param {HTMLElement} caption @param {(frame: string) => void} draw
 * @returns {(film: Film, what: string) => void}
 */
export function projector(caption, draw) {
  let request = 0;
  return ({frames, frameSeconds}, what) => {
    const startMs = performance.now();
    const slowed = Number((1 / (frameSeconds * FRAMES_PER_SECOND)).toPrecision(2));
    caption.textContent = `${what}, ${slowed} times slower.`;
    const next = () => {
      if (!caption.isConnected) return;
      const index = Math.floor((performance.now() - startMs) / 1000 * FRAMES_PER_SECOND);
      draw(frames[index % frames.length]);
      request = requestAnimationFrame(next);
    };
    cancelAnimationFrame(request);
    next();
  };
}
