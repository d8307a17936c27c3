// What the monitor's route gives to the bus monitor.
import type { StatusReport } from './diagnostics/status';
import type { TraceLine } from './diagnostics/trace';
import type { ListenerReport } from './server/listener';

export interface ConnectionBrief {
  id: string;
  name: string;
  address: string;
  open: boolean;
  state: StatusReport['link']['state'];
  findings: StatusReport['findings'];
  units: { all: number; online: number; offline: number };
}

export interface Second {
  exchanges: number;
  errors: number;
  slowestMs: number;
}

/** Only the one that the request names has a trace. */
export type ListenerView = ListenerReport & { id: string; name: string; now: number };

export interface Snapshot {
  connections: ConnectionBrief[];
  listeners: ListenerView[];
  selected: { id: string; status: StatusReport; timeline: Second[]; trace: TraceLine[] } | null;
}
