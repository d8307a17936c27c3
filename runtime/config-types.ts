import type { RegisterMap } from '../lib/registers/field';
import { ConfigType } from './config-node';
import type { Connection } from './connection';

export const CONNECTIONS = new ConfigType<Connection>('connection');
export const MAPS = new ConfigType<RegisterMap>('map');
