const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Resolves with the first truthy result. The limit only keeps a broken test from hanging. */
async function until(check, what = String(check), limitMs = 15_000) {
  for (const deadline = performance.now() + limitMs; performance.now() < deadline; await sleep(3)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${what}`);
}

module.exports = { sleep, until };
