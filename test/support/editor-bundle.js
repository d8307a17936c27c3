// The editor's tables of settings, loaded without a browser.
const vm = require('node:vm');
const { bundle } = require('../../scripts/build-editor');
const { editorCatalogue } = require('../../scripts/sources');

const english = editorCatalogue('en-US');

/** `configNodes` is what `RED.nodes.node` finds, by id. */
function loadEditors(configNodes = {}) {
  const RED = {
    _: (key) => english[key.slice(key.indexOf(':') + 1)],
    nodes: { node: (id) => configNodes[id], registry: { getNodeSetForType: () => ({ id: 'set' }) } },
    settings: {},
  };
  const { editors, definitions } = vm.runInThisContext(`(RED) => { ${bundle().code}; return remoteIo; }`)(RED);
  const properties = (folder) => Object.entries(definitions[folder].defaults);
  return {
    editors,
    /** The settings of a node that has just been dropped on the canvas. */
    initial: (folder) => Object.fromEntries(properties(folder).map(([name, { value }]) => [name, value])),
    problems: (folder, node) =>
      properties(folder)
        .flatMap(([, { validate }]) => validate?.call(node) ?? true)
        .filter((result) => result !== true),
  };
}

module.exports = { loadEditors };
