import { systemClock } from '../../lib/clock';
import { badConfig, IoError, reasonOf } from '../../lib/errors';
import { registerNode, type Host, type Running } from '../../runtime/node-type';
import type { Red } from '../../runtime/red';
import { raise } from '../../runtime/report';
import { wordStatus } from '../../runtime/status';
import { Simulation } from '../../simulator/simulation';
import { control, hasFault } from './control';
import { specOf } from './spec';

function run(host: Host): Running {
  const { node, values } = host;
  const simulation = new Simulation(specOf(values));
  const showState = (): void =>
    node.status(hasFault(simulation) ? wordStatus('yellow', 'fault on') : wordStatus('green', 'simulating'));
  const explain = (error: unknown): IoError =>
    error instanceof IoError ? error : badConfig('simulator.cannotListen', { reason: reasonOf(error) });

  for (const device of simulation.devices) {
    device.onOutputs = (payload) => {
      const { model, unit } = device;
      const about = { type: 'simulator', model, unit };
      node.send({ topic: node.name ?? 'simulator', payload, timestamp: systemClock.wall(), device: about });
    };
  }
  simulation.start().then(showState, (error: unknown) => {
    node.status(wordStatus('red', 'port in use'));
    raise(host, explain(error), {});
  });
  return {
    input: (message) =>
      control(simulation, message).then(showState, (error: unknown) => Promise.reject(explain(error))),
    close: () => simulation.stop(),
  };
}

export function registerSimulator(RED: Red): void {
  registerNode(RED, 'simulator', run);
}
