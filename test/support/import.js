// Builds small register tables, and checks what the import makes of them.
const assert = require('node:assert/strict');
const { importTable } = require('../../dist/lib/tables');
const { render } = require('../../dist/lib/render');

const tabs = (...rows) => rows.map((cells) => cells.join('\t')).join('\n');
const read = (table, answers) => importTable(typeof table === 'string' ? Buffer.from(table) : table, answers);
const said = ({ warnings }) => warnings.map((warning) => render(warning));
const asked = ({ questions }) => Object.fromEntries(questions.map(({ id, chosen }) => [id, chosen]));
const pick = ({ fields }, key) => fields.map((field) => field[key]);
const brief = (fields) => fields.map(({ name, address, type }) => `${name} ${address} ${type}`);

async function clean(table, answers) {
  const result = await read(table, answers);
  assert.deepEqual(said(result), []);
  return result.fields;
}

function assertWarns(result, ...patterns) {
  const warnings = said(result);
  assert.equal(warnings.length, patterns.length, warnings.join('\n'));
  patterns.forEach((pattern, index) => assert.match(warnings[index], pattern));
}

const DEFAULTS = { Name: 'Probe', 'Protocol address': '346', 'Function code': '03', 'Data type': 'uint16' };
const HEADER = Object.keys(DEFAULTS);
const PROBE = { name: 'Probe', table: 'holding', address: 346, type: 'uint16' };

/** A table of one row: the defaults with these cells changed, added or (when undefined) taken out. */
function rowWith(cells) {
  const entries = Object.entries({ ...DEFAULTS, ...cells }).filter(([, cell]) => cell !== undefined);
  return tabs(
    entries.map(([heading]) => heading),
    entries.map(([, cell]) => cell),
  );
}

const label = (cells) => JSON.stringify(cells);

function reads(cells, expected) {
  it(`reads ${label(cells)}`, async () => assert.deepEqual(await clean(rowWith(cells)), [{ ...PROBE, ...expected }]));
}

function skips(cells, reason) {
  it(`skips ${label(cells)}`, async () => {
    await assert.rejects(read(rowWith(cells)), { code: 'BAD_INPUT', message: /Row 2 \("Probe"\) was skipped/ });
    await assert.rejects(read(rowWith(cells)), { message: reason });
  });
}

/** The row is imported as it is, with a warning. */
function flags(cells, ...reasons) {
  it(`warns of ${label(cells)}`, async () => {
    const result = await read(rowWith(cells));
    assert.deepEqual(result.fields, [PROBE]);
    assertWarns(result, ...reasons);
  });
}

module.exports = {
  HEADER,
  brief,
  flags,
  tabs,
  read,
  said,
  asked,
  pick,
  clean,
  assertWarns,
  PROBE,
  rowWith,
  label,
  reads,
  skips,
};
