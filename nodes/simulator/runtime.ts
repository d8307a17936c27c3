import { systemClock } from '../../lib/clock';
import { badConfig, IoError, reasonOf } from '../../lib/errors';
import { Simulation } from '../../simulator/simulation';
import type { Red, RedNode } from '../../runtime/red';
import { forFlow, refuseAll } from '../../runtime/report';
import { Settings } from '../../runtime/settings';
import { wordStatus } from '../../runtime/status';
import { control, hasFault } from './control';
import { specOf } from './spec';

function run(RED: Red, node: RedNode, simulation: Simulation): void {
  const showState = (): void =>
    node.status(hasFault(simulation) ? wordStatus('yellow', 'fault on') : wordStatus('green', 'simulating'));
  const explain = (error: unknown): IoError =>
    forFlow(RED, error instanceof IoError ? error : badConfig('simulator.cannotListen', { reason: reasonOf(error) }));

  for (const device of simulation.devices) {
    device.onOutputs = (payload) => {
      const { model, unit } = device;
      const about = { type: 'simulator', model, unit };
      node.send({ topic: node.name ?? 'simulator', payload, timestamp: systemClock.wall(), device: about });
    };
  }
  simulation.start().then(showState, (error: unknown) => {
    node.status(wordStatus('red', 'port in use'));
    node.error(explain(error), {});
  });
  node.on('input', (message, _send, done) => {
    control(simulation, message)
      .then(showState)
      .then(
        () => done(),
        (error: unknown) => done(explain(error)),
      )
      .catch((error: unknown) => node.error(reasonOf(error)));
  });
  node.on('close', (done) => void simulation.stop().then(done, done));
}

export function registerSimulator(RED: Red): void {
  RED.nodes.registerType('remote-io-simulator', function (config) {
    RED.nodes.createNode(this, config);
    try {
      run(RED, this, new Simulation(specOf(new Settings(config))));
    } catch (error) {
      refuseAll(RED, this, config, error);
    }
  });
}
