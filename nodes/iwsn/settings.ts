import { DEFAULT_RELAY_COIL, SENSOR_COUNT } from '../../lib/devices/iwsn/addresses';
import { mayBe, type Settings, type Values } from '../../lib/settings';
import {
  anyList,
  anyText,
  integerIn,
  isBlank,
  isRecord,
  numberIn,
  onOff,
  oneOf,
  textOf,
  wordOf,
} from '../../lib/values';
import { MAP, MODBUS_PROTOCOLS, addressKind } from '../../settings/common';
import { HEAD, MESSAGES, POLLING, READS, actionSetting } from '../../settings/device-node';

const YEAR_S = 366 * 86_400;

const defaultProfile = ({ map }: Values): string => (isBlank(map) ? 'raw' : 'map');
const usesMap = (values: Values): boolean => (wordOf(values.profile) || defaultProfile(values)) === 'map';

/** One entry of `sensors`. */
export const SENSOR = {
  id: { kind: integerIn(1, SENSOR_COUNT), required: true, label: 'column.sensorId' },
  name: { kind: anyText, default: ({ id }) => `sensor-${textOf(id)}` },
} satisfies Settings;

/** A bare id stands for a sensor without a name. */
export function sensorRows(sensors: unknown): Values[] {
  return (anyList.parse(sensors) ?? []).map((id) => (isRecord(id) ? id : { id }));
}

const { output, edge, deadband, repeatMs, topic, ...afterTopic } = MESSAGES;

const settings = {
  ...HEAD,
  action: actionSetting(['read', 'scan', 'identify', 'set-relay', 'read-relay'], {
    scan: 'send.scanSensors',
    'set-relay': 'send.iwsnRelay',
  }),
  relayCoil: {
    kind: addressKind,
    default: DEFAULT_RELAY_COIL,
    actions: ['set-relay', 'read-relay'],
    icon: 'map-marker',
    hint: 'hint.relayCoil',
  },
  profile: {
    kind: oneOf(['raw', 'ixn-2vb3', 'map']),
    default: defaultProfile,
    initial: 'raw',
    actions: READS,
    icon: 'sliders',
    choiceLabel: (profile) => `profile.${profile}`,
  },
  map: {
    ...MAP,
    required: usesMap,
    actions: READS,
    applies: (values) => usesMap(values) || mayBe(values.profile),
    hint: 'hint.sensorMap',
  },
  sensors: { kind: anyList, initial: [], actions: READS },
  staleAfterS: {
    kind: numberIn(0, YEAR_S),
    default: 300,
    actions: READS,
    icon: 'battery-quarter',
    suffix: 'suffix.stale',
  },
  ...POLLING,
  ...{ output, edge, deadband, repeatMs, topic },
  topicPerSensor: {
    kind: onOff,
    default: false,
    initial: true,
    actions: READS,
    // The topics of points always name the sensor.
    applies: (values) => isBlank(values.output) || mayBe(values.output, 'object'),
    fold: 'fold.output',
  },
  ...afterTopic,
} satisfies Settings;

export const IWSN = { title: 'iWSN', protocols: MODBUS_PROTOCOLS, settings };
