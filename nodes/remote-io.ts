import { registerRoutes } from '../admin/routes';
import { registerDevice } from '../runtime/flow-node';
import type { Red } from '../runtime/red';
import { registerAlarm } from './alarm/runtime';
import { registerBridge } from './bridge/runtime';
import { registerConnection } from './connection/runtime';
import { DEVICE_TYPES } from './device-nodes';
import { registerListener } from './listener/runtime';
import { registerMap } from './map/runtime';
import { registerServer } from './server/runtime';
import { registerSimulator } from './simulator/runtime';

// Node-RED calls `module.exports` itself.
module.exports = (RED: Red): void => {
  registerConnection(RED);
  registerMap(RED);
  for (const type of DEVICE_TYPES) registerDevice(RED, type);
  registerAlarm(RED);
  registerBridge(RED);
  registerListener(RED);
  registerServer(RED);
  registerSimulator(RED);
  registerRoutes(RED);
};
