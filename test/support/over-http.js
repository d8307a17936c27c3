// Drives nodes in a real Node-RED through `http in` nodes.
const { until } = require('./wait');

const at = (z, nodes) => nodes.map((node) => ({ z, x: 0, y: 0, ...node }));
const endpoint = (url, first) => ({ id: `in${url}`, type: 'http in', method: 'post', url, wires: [[first]] });

/** Wire a node to `respond`. The answer is its payload, or the error that Catch got. */
const RESPOND = [
  // The response node cannot send a bare boolean.
  {
    id: 'respond',
    type: 'change',
    rules: [{ t: 'set', p: 'payload', to: '{ "answer": payload }', tot: 'jsonata' }],
    wires: [['reply']],
  },
  { id: 'reply', type: 'http response' },
  { id: 'catch', type: 'catch', wires: [['explain']] },
  { id: 'explain', type: 'change', rules: [{ t: 'set', p: 'payload', to: 'error', tot: 'msg' }], wires: [['respond']] },
];

/** Waits for the endpoint to exist. */
async function postTo({ url }, path, body = {}) {
  const request = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) };
  const response = await until(async () => {
    const attempt = await fetch(url + path, request);
    return attempt.status !== 404 && attempt;
  });
  return (await response.json()).answer;
}

module.exports = { RESPOND, at, endpoint, postTo };
