// Real pseudo-terminals, from socat.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { until } = require('./wait');

/** A serial port whose far end is another socat address. Unplugging it removes the link at `path`. */
class Adapter {
  folder = fs.mkdtempSync(path.join(os.tmpdir(), 'remote-io-pty-'));
  path = path.join(this.folder, 'port');

  /** Left out, the far end is a second port, at `farPath`. */
  constructor(farEnd) {
    this.farPath = farEnd ? this.path : path.join(this.folder, 'far');
    this.farEnd = farEnd ?? `pty,raw,echo=0,link=${this.farPath}`;
  }

  async plug() {
    this.socat = spawn('socat', [`pty,raw,echo=0,link=${this.path}`, this.farEnd], { stdio: 'ignore' });
    await once(this.socat, 'spawn');
    this.exited = once(this.socat, 'exit');
    await until(() => fs.existsSync(this.path) && fs.existsSync(this.farPath));
    return this;
  }

  async unplug() {
    this.socat.kill();
    await this.exited;
  }

  async remove() {
    await this.unplug();
    fs.rmSync(this.folder, { recursive: true, force: true });
  }
}

module.exports = { Adapter };
