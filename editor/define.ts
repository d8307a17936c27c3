import { CONFIG_VERSION, Dialog, openDialogs } from './dialog';
import type { EditorNode, Values } from './red';
import { textOf } from './rules';
import { initialOf, labelled, problemOf, type Setting, type Settings } from './setting';

/** What a node folder's `editor.ts` exports as `editor`. The build loads it too, so loading must not touch the page. */
export interface NodeEditor {
  /** Absent on a config node. The icon is `icons/remote-io-<folder>.svg`. */
  readonly palette?: { readonly color: string; label(): string };
  readonly settings: Settings;
  /** For a node without a name. */
  label(values: Values): string;
  /** Adds the tools; the settings' rows are already there. */
  prepare?(dialog: Dialog): void;
  /** For as long as the package is enabled. */
  readonly sidebar?: { add(): void; remove(): void };
}

function propertyOf(name: string, setting: Setting): object {
  return {
    value: initialOf(setting),
    type: setting.configType,
    // Node-RED takes a list as the reasons why a node is invalid.
    validate(this: EditorNode): true | string[] {
      const problem = problemOf(setting, name, this);
      return problem ? [labelled(setting, problem)] : true;
    },
  };
}

function paletteEntry(folder: string, palette: NodeEditor['palette']): object {
  if (!palette) return { category: 'config' };
  return {
    // Node-RED would cut the name at a hyphen.
    category: 'remote_io',
    color: palette.color,
    icon: `remote-io-${folder}.svg`,
    inputs: 1,
    outputs: 1,
    // The palette puts spaces around a hyphen, but not around a non-breaking one.
    paletteLabel: () => palette.label().replaceAll('-', '\u2011'),
    labelStyle(this: EditorNode): string {
      return this.name ? 'node_label_italic' : '';
    },
  };
}

/** The argument of `RED.nodes.registerType`. */
export function definitionOf(folder: string, editor: NodeEditor): object {
  const { settings, sidebar } = editor;
  const properties = Object.entries(settings).map(([name, setting]) => [name, propertyOf(name, setting)] as const);
  function close(this: EditorNode): void {
    openDialogs.get(this.id)?.close();
  }
  return {
    ...paletteEntry(folder, editor.palette),
    defaults: { configVersion: { value: CONFIG_VERSION }, ...Object.fromEntries(properties) },
    label(this: EditorNode): string {
      return textOf(this.name) || editor.label(this);
    },
    oneditprepare(this: EditorNode): void {
      // The last, since an earlier dialog may still be sliding out.
      const root = [...document.querySelectorAll<HTMLElement>(`[data-form="${folder}"]`)].at(-1);
      if (!root) return;
      const dialog = new Dialog(this, settings, root);
      editor.prepare?.(dialog);
    },
    oneditsave(this: EditorNode): void {
      openDialogs.get(this.id)?.save();
    },
    oneditcancel: close,
    oneditdelete: close,
    onpaletteadd: sidebar && (() => sidebar.add()),
    onpaletteremove: sidebar && (() => sidebar.remove()),
  };
}
