// An energy meter with 85 values and gaps between them, and the best way to read it at 9600 bit/s.
const BAUD_RATE = 9600;
const BYTE_MS = 10_000 / BAUD_RATE;

/** Each group is the gap before it in registers, its number of 32-bit values, and whether the meter refuses that gap. */
const GROUPS = [
  [0, 9], [2, 6], [4, 3], [6, 6, true], [2, 1], [2, 1], [2, 2], [4, 1], [2, 1], [2, 1, true], [2, 1], [2, 7],
  [14, 4], [90, 3], [2, 1], [16, 1, true], [8, 6], [2, 2], [6, 1], [2, 1], [4, 4], [40, 4], [2, 6], [24, 6, true], [2, 4], [8, 3],
]; // prettier-ignore

const fields = [];
const holes = [];
let next = 0;
for (const [gap, count, refused] of GROUPS) {
  if (refused) holes.push(next);
  next += gap;
  for (let i = 0; i < count; i++, next += 2)
    fields.push({ name: `v${next}`, table: 'input', address: next, type: 'uint32' });
}

/** The request, the reply, and the silence after each. */
const exchangeMs = (quantity, latencyMs) => latencyMs + BYTE_MS * (8 + 5 + 2 * quantity + 2 * 3.5);

/** By trying every last request after the best plan for the values before it. */
function bestCycleMs(latencyMs) {
  const best = [0];
  for (const [last, { address }] of fields.entries()) {
    const end = address + 2;
    const ways = fields.slice(0, last + 1).map(({ address: start }, first) => {
      const allowed = end - start <= 125 && !holes.some((hole) => hole >= start && hole < end);
      return allowed ? best[first] + exchangeMs(end - start, latencyMs) : Infinity;
    });
    best.push(Math.min(...ways));
  }
  return best.at(-1);
}

/** Every register of the meter holds its own address. */
const values = Object.fromEntries(fields.map(({ name, address }) => [name, address * 0x10000 + address + 1]));

module.exports = { BAUD_RATE, BYTE_MS, bestCycleMs, fields, holes, values };
