const { runChaos } = require('../chaos/in-suite');

describe('chaos', () => {
  it('gives no wrong value, ends every input once, and delivers no write twice or late', async function () {
    this.timeout(300_000);
    await runChaos('30000', '1', '--no-serial');
  });
});
