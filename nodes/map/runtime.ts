import { parseMap } from '../../lib/registers/map';
import { ConfigType } from '../../runtime/config-node';

export const mapType = new ConfigType('remote-io-map', (settings) => parseMap(settings.raw));
