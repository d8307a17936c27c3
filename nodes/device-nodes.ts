import { gateway } from './gateway/runtime';
import { iwsn } from './iwsn/runtime';
import { modbus } from './modbus/runtime';
import { siW509 } from './si-w509/runtime';
import { w90 } from './w90/runtime';

export const DEVICE_TYPES = [iwsn, siW509, w90, modbus, gateway];
