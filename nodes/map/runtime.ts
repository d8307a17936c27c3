import { parseMap } from '../../lib/registers/map';
import { MAPS } from '../../runtime/config-types';
import type { Red } from '../../runtime/red';

export function registerMap(RED: Red): void {
  MAPS.register(RED, parseMap);
}
