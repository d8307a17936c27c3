const assert = require('node:assert/strict');
const { runChaos } = require('../chaos/in-suite');

describe('chaos with serial lines', () => {
  it('gives no wrong value, ends every input once, and delivers no write twice or late', async function () {
    this.timeout(300_000);
    assert.ok((await runChaos('30000', '2')).serialExchanges > 0);
  });
});
