import { registerRoutes } from '../admin/routes';
import { registerDevice } from '../runtime/flow-node';
import type { Red } from '../runtime/red';
import { registerAlarm } from './alarm/runtime';
import { registerBridge } from './bridge/runtime';
import { registerConnection } from './connection/runtime';
import { DEVICE_TYPES } from './device-nodes';
import { registerMap } from './map/runtime';
import { registerSimulator } from './simulator/runtime';

// Node-RED calls `module.exports` itself.
module.exports = (RED: Red): void => {
  registerConnection(RED);
  registerMap(RED);
  for (const type of DEVICE_TYPES) registerDevice(RED, type);
  registerAlarm(RED);
  registerBridge(RED);
  registerSimulator(RED);
  registerRoutes(RED);
};
