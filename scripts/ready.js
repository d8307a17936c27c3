// Makes a bare clone runnable: installs the dependencies if they are missing or out of date, then builds.
const { execSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');

function isInstalled() {
  const { packages } = require('../package-lock.json');
  return Object.entries(packages).every(([folder, { version, optional }]) => {
    if (folder === '' || optional) return true;
    const manifest = path.join(root, folder, 'package.json');
    return fs.existsSync(manifest) && JSON.parse(fs.readFileSync(manifest, 'utf8')).version === version;
  });
}

if (!isInstalled()) execSync('npm ci --include=dev', { cwd: root, stdio: 'inherit' });
require('./build');
