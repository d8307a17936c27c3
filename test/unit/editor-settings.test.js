const assert = require('node:assert/strict');
const path = require('node:path');
const { IoError } = require('../../dist/lib/errors');
const { parseMap } = require('../../dist/lib/registers/map');
const { busSettingsOf } = require('../../dist/nodes/connection/settings');
const { NODE_KINDS } = require('../../dist/nodes/device-nodes');
const { Outbox } = require('../../dist/runtime/outbox');
const { Settings } = require('../../dist/runtime/settings');
const { specOf } = require('../../dist/nodes/simulator/spec');
const { editorFiles } = require('../../scripts/build-editor');
const { nodeFolders } = require('../../scripts/sources');
const { loadEditors } = require('../support/editor-bundle');

describe('the editor and the runtime', () => {
  const FIELD = { name: 'x', address: 346 };
  const LINE = { host: '127.0.0.1' };
  const { editors, initial, problems } = loadEditors({ line: LINE, map: { fields: [FIELD] } });
  const resolve = (dynamic, values) => (typeof dynamic === 'function' ? dynamic(values) : dynamic);

  /** Reads the settings as a deployed node does, on a bus that never opens. Gives the defaults that it asked for. */
  function deploy(folder, raw) {
    const fallbacks = {};
    const settings = new Settings(raw);
    for (const method of ['get', 'orMessage']) {
      settings[method] = (name, kind, fallback, ...rest) => {
        if (fallback !== undefined) fallbacks[name] = { kind, fallback };
        return Settings.prototype[method].call(settings, name, kind, fallback, ...rest);
      };
    }
    if (folder === 'map') parseMap(raw);
    else if (folder === 'connection') busSettingsOf(settings);
    else if (folder === 'simulator') specOf(settings);
    else return { fallbacks, actions: deployFlowNode(folder, settings) };
    return { fallbacks };
  }

  function deployFlowNode(folder, settings) {
    const kind = NODE_KINDS.find(({ name }) => name === folder);
    const client = () => ({ bus: { settings: busSettingsOf(new Settings(LINE)) } });
    const { actions } = kind.create({
      RED: { settings: {} },
      settings,
      client,
      map: () => parseMap({ fields: [FIELD] }),
    });
    new Outbox({}, settings, folder, true);
    return [
      kind.defaultAction,
      ...Object.keys(actions)
        .filter((action) => action !== kind.defaultAction)
        .sort(),
    ];
  }

  function runtimeAccepts(folder, raw) {
    try {
      return Boolean(deploy(folder, raw));
    } catch (error) {
      if (error instanceof IoError) return false;
      throw error;
    }
  }

  const on = (...actions) => actions.map((action) => ({ connection: 'line', action }));
  /** Between them, each setting applies at least once. */
  const CASES = {
    connection: [LINE, { ...LINE, transport: 'udp' }, { transport: 'serial', path: 'COM3' }],
    map: [{ fields: [FIELD] }],
    modbus: on('read', 'write'),
    iwsn: on('read', 'set-relay'),
    'si-w509': on('read', 'set-relay', 'clear-counter'),
    w90: on('read', 'set-output'),
    gateway: on('status', 'scan', 'check-ports', 'discover'),
    simulator: [{ searchPort: 1 }, { gateway: true }],
  };
  const EDGES = [0, 1, 2, 4, 5, 7, 8, 10, 15, 31, 50, 125, 246, 255, 1000, 2000, 3600, 10_000, 65_532, 65_535, 65_536];
  const NUMBERS = [...EDGES, 86_400, 100_000, 3_600_000, 4_000_000, 366 * 86_400].flatMap((n) => [n - 1, n, n + 1]);
  const TEXTS = [
    '',
    ' 3 ',
    '0x10',
    '1.5',
    '1e2',
    'x',
    'a b',
    'h:502',
    '::1',
    'on',
    'OFF',
    'all',
    '1-3',
    '3-1',
    '1,,2',
    '1-33',
  ];
  const choicesOf = (rule) => rule.choices?.().map(({ value }) => value) ?? [];
  /** Read by the part that all flow nodes share, which needs Node-RED; or checked only when a message comes. */
  const NOT_SWEPT = ['name', 'connection', 'map', 'unit', 'action', 'pollMs', 'values', 'profile'];

  it('have the same node types', () => {
    assert.deepEqual(Object.keys(CASES).sort(), nodeFolders());
  });

  for (const [folder, cases] of Object.entries(CASES)) {
    const settings = Object.entries(editors[folder].settings);

    it(`${folder}: a new node and a bare one are valid to both`, () => {
      for (const node of cases.flatMap((given) => [given, { ...initial(folder), ...given }])) {
        assert.deepEqual(problems(folder, node), []);
        deploy(folder, node);
      }
    });

    it(`${folder}: the dialog has every setting, with the runtime's default`, () => {
      for (const node of cases) {
        for (const [name, { kind, fallback }] of Object.entries(deploy(folder, node).fallbacks)) {
          const setting = editors[folder].settings[name];
          assert.ok(setting, name);
          if (name !== 'topic') assert.deepEqual(kind.parse(resolve(setting.fallback, node) ?? ''), fallback, name);
        }
      }
    });

    it(`${folder}: both accept the same values`, () => {
      for (const node of cases) {
        for (const [name, { rule, applies }] of settings) {
          if (NOT_SWEPT.includes(name) || applies?.(node) === false) continue;
          for (const value of [...NUMBERS, ...TEXTS, ...choicesOf(resolve(rule, node))]) {
            const changed = { ...node, [name]: value };
            const about = `${name} = ${JSON.stringify(value)} in ${JSON.stringify(node)}`;
            // The editor may be stricter, where the runtime could only fail later or would ignore the value.
            const isStricter = ['table', 'devices'].includes(name) && problems(folder, changed).length > 0;
            if (!isStricter)
              assert.equal(problems(folder, changed).length === 0, runtimeAccepts(folder, changed), about);
          }
        }
      }
    });
  }

  it('have the same actions, and the help names each', () => {
    const help = new Map(editorFiles())
      .get(path.join('nodes', 'locales', 'en-US', 'remote-io.html'))
      .split('data-help-name=');
    for (const { name } of NODE_KINDS) {
      const [first, ...rest] = choicesOf(editors[name].settings.action.rule);
      assert.deepEqual([first, ...rest.sort()], deploy(name, CASES[name][0]).actions);
      const page = help.find((text) => text.startsWith(`"remote-io-${name}"`));
      for (const action of [first, ...rest]) assert.ok(page.includes(`<code>${action}</code>`), action);
    }
  });

  it("accept the same values in a map's fields", () => {
    const cells = {
      uint16: ['name', 'address', 'scale', 'offset', 'invalid', 'order'],
      float64: ['address'],
      string: ['length'],
      bit: ['bit'],
    };
    for (const [type, names] of Object.entries(cells)) {
      for (const [name, value] of names.flatMap((name) =>
        [...NUMBERS, ...TEXTS, 'cdab'].map((value) => [name, value]),
      )) {
        const map = { fields: [{ ...FIELD, type, [name]: value }] };
        assert.equal(problems('map', map).length === 0, runtimeAccepts('map', map), JSON.stringify(map));
      }
    }
  });

  it('the editor accepts a variable anywhere, and anything in a hidden setting', () => {
    for (const [folder, cases] of Object.entries(CASES)) {
      for (const [name, { applies }] of Object.entries(editors[folder].settings)) {
        for (const node of cases) {
          const value = applies?.({ ...node, [name]: 'not valid' }) === false ? 'not valid' : '${VARIABLE}';
          assert.deepEqual(problems(folder, { ...node, [name]: value }), [], `${folder} ${name}`);
        }
      }
    }
  });
});
