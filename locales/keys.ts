// The keys of the English catalogues, so that the compiler checks every use. The build joins the files of a folder.

export type MessageKey =
  | keyof typeof import('./en-US/messages/alarm.json')
  | keyof typeof import('./en-US/messages/bridge.json')
  | keyof typeof import('./en-US/messages/bus.json')
  | keyof typeof import('./en-US/messages/common.json')
  | keyof typeof import('./en-US/messages/devices.json')
  | keyof typeof import('./en-US/messages/diagnostics.json')
  | keyof typeof import('./en-US/messages/explorer.json')
  | keyof typeof import('./en-US/messages/import.json')
  | keyof typeof import('./en-US/messages/modbus.json')
  | keyof typeof import('./en-US/messages/outputs.json')
  | keyof typeof import('./en-US/messages/server.json')
  | keyof typeof import('./en-US/messages/simulator.json');

export type EditorKey =
  | keyof typeof import('./en-US/editor/alarm.json')
  | keyof typeof import('./en-US/editor/bridge.json')
  | keyof typeof import('./en-US/editor/common.json')
  | keyof typeof import('./en-US/editor/connection.json')
  | keyof typeof import('./en-US/editor/explorer.json')
  | keyof typeof import('./en-US/editor/import.json')
  | keyof typeof import('./en-US/editor/map.json')
  | keyof typeof import('./en-US/editor/monitor.json')
  | keyof typeof import('./en-US/editor/outputs.json')
  | keyof typeof import('./en-US/editor/server.json')
  | keyof typeof import('./en-US/editor/status.json');
