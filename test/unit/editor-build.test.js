const assert = require('node:assert/strict');
const path = require('node:path');
const ts = require('typescript');
const { bundle, editorFiles } = require('../../scripts/build-editor');
const { nodeFolders } = require('../../scripts/sources');

const files = new Map(editorFiles());
const html = files.get(path.join('nodes', 'remote-io.html'));

/** Every `RED.nodes.registerType` call in the inline scripts, found by parsing, as the flow library does. */
function registrations() {
  const calls = [];
  const visit = (node) => {
    if (ts.isCallExpression(node) && node.expression.getText() === 'RED.nodes.registerType') calls.push(node.arguments);
    ts.forEachChild(node, visit);
  };
  for (const [, code] of html.matchAll(/<script type="text\/javascript">([^]*?)<\/script>/g)) {
    visit(ts.createSourceFile('inline.js', code, ts.ScriptTarget.ES2018, true));
  }
  return calls;
}

function propertiesOf(object) {
  assert.ok(ts.isObjectLiteralExpression(object) && object.properties.every(ts.isPropertyAssignment));
  return Object.fromEntries(object.properties.map(({ name, initializer }) => [name.text, initializer]));
}

describe('the built editor', () => {
  it('registers every type with a literal name and an inline object', () => {
    const calls = registrations();
    assert.deepEqual(
      calls.map(([name]) => name.text),
      nodeFolders().map((folder) => `remote-io-${folder}`),
    );
    for (const [name, definition] of calls) {
      const { category, color, icon, inputs, outputs, defaults } = propertiesOf(definition);
      assert.equal(propertiesOf(propertiesOf(defaults).configVersion).value.text, '1');
      assert.ok(html.includes(`data-template-name="${name.text}"`));
      if (category.text === 'config') continue;
      assert.match(color.text, /^#[\da-f]{6}$/);
      assert.ok(files.has(path.join('nodes', 'icons', icon.text)), icon.text);
      const outputCount = name.text === 'remote-io-bridge' ? '2' : '1';
      assert.deepEqual([category.text, inputs.text, outputs.text], ['remote_io', '1', outputCount]);
    }
  });

  it('takes no catalogue and no dependency into the browser', () => {
    assert.deepEqual(
      bundle().inputs.filter((file) => /node_modules|locales|lib\/render/.test(file)),
      [],
    );
  });

  it("takes all its colours from Node-RED's theme", () => {
    assert.doesNotMatch(/<style>([^]*?)<\/style>/.exec(html)[1], /#[\da-f]{3,8}\b|rgba?\(|hsla?\(/i);
  });
});
