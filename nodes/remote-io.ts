import { registerRoutes } from '../admin/routes';
import { connectionType } from './connection/runtime';
import { NODE_KINDS } from './device-nodes';
import { mapType } from './map/runtime';
import { registerFlowNode } from '../runtime/flow-node';
import type { Red } from '../runtime/red';
import { registerSimulator } from './simulator/runtime';

// Node-RED calls `module.exports` itself.
module.exports = (RED: Red): void => {
  connectionType.register(RED);
  mapType.register(RED);
  for (const kind of NODE_KINDS) registerFlowNode(RED, kind);
  registerSimulator(RED);
  registerRoutes(RED);
};
