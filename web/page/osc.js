// OSC messages with floats and strings, which are all that the daemon sends or needs.

/** @typedef {number | string} Argument */

/** @param {string} text */
function padded(text) {
  const bytes = [...new TextEncoder().encode(text)];
  return bytes.concat(new Array(4 - bytes.length % 4).fill(0));
}

/** @param {number} number */
function float(number) {
  const bytes = new Uint8Array(4);
  new DataView(bytes.buffer).setFloat32(0, number);
  return [...bytes];
}

/** @param {string} address @param {Argument[]} values */
export function encode(address, values) {
  const tags = values.map(value => typeof value === 'string' ? 's' : 'f').join('');
  const parts = values.map(value => typeof value === 'string' ? padded(value) : float(value));
  return new Uint8Array(padded(address).concat(padded(`,${tags}`), ...parts));
}

/** @param {ArrayBuffer} packet @returns {{address: string, values: Argument[]}} */
export function decode(packet) {
  const bytes = new Uint8Array(packet);
  let at = 0;
  const text = () => {
    const end = bytes.indexOf(0, at), found = new TextDecoder().decode(bytes.subarray(at, end));
    at = (end & ~3) + 4;
    return found;
  };
  const number = () => new DataView(packet).getFloat32((at += 4) - 4);
  const address = text();
  return {address, values: [...text().slice(1)].map(tag => tag === 's' ? text() : number())};
}
