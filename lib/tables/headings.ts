import { keyOf, termOf } from './cells';

/** Each pattern is matched against a whole heading, in lower case and without spaces or punctuation. */
const VOCABULARY = {
  name: [
    '(field|tag|point|signal|variable|param(eter)?|register|reg|data|item|object|channel|value|short)?name',
    '(參數|参数|變數|变量|信號|信号|訊號|暫存器|寄存器|資料|数据|點位|点位|項目|项目|欄位|字段)?(名稱|名称)',
    '(參數|参数|變數|变量|信號|信号|點|点)名',
  ],
  subject: [
    'param(eter)?s?|variable|signal|tag|label|item|point|datapoint|field|symbol',
    'measurements?|measurand|measured(value|quantity)|(input|holding|modbus)?(register)?parameter',
    '參數|参数|變數|变量|信號|信号|訊號|項目|项目|資料項|数据项',
  ],
  description: [
    '(param(eter)?|register|data|signal|function)?(description|desc|definition|meaning|contents?)',
    '(參數|参数|暫存器|寄存器|資料|数据|功能|內容|内容)?(描述|說明|说明|內容|内容|定義|定义|含義|含义|意義|意义|敘述)',
  ],
  remarks: ['remarks?|notes?|comments?|details?|explanation|info', '備註|備注|备注|註解|注释|註釋|附註|附注'],
  range: ['(value|data|setting|measuring)?range|values', '(數值|数值|取值|資料|数据|設定|设定)?(範圍|范围)|量程'],
  function: [
    '(modbus|read|supported)?(function|func|fun|fn)(codes?)?|fc|fcs|fcode',
    '(modbus|讀|读)?(功能|命令)(碼|码|代碼|代码)?',
  ],
  table: [
    '(modbus|register|data)?table|(register|reg|object|modbus|address)type|(memory|data)?area',
    '(暫存器|寄存器)(類型|类型|種類|种类|型態)|(資料|数据|儲存|存储)區?区?表|(資料|数据|儲存|存储)(區|区)',
  ],
  dataType: ['(data|value|variable)(type|format)', '(資料|數據|数据|數值|数值)(類型|类型|型態|形態|型別|型式|格式)'],
  type: ['type|format', '類型|类型|型態|型別|格式'],
  access: [
    'access(type|mode|rights?)?|rw|readwrite|property|properties|attributes?|permissions?',
    '(讀寫|读写)(屬性|属性|權限|权限)?|屬性|属性|存取|權限|权限',
  ],
  length: [
    '(data|register|reg|word|byte|string)?(length|len|size|count)(in)?(bytes?|words?|registers?|regs?|bits)?',
    '(number|num|no)(of)?(registers|regs|words|bytes)|registers|regs|words|bytes|bits|quantity|qty',
    '(資料|數據|数据|暫存器|寄存器|位元組|字節|字节|字組|字)?(長度|长度|數量|数量|個數|个数)|(暫存器|寄存器|位元組|字節|字节|字組|字)(數|数)',
  ],
  scale: [
    'scal(e|ing)(factor)?|(conversion|multiplication)?factor|multiplier|resolution|coefficient|ratio|conversion|(conversion|calculation)?formula|calculation|equation|exponent|scaler',
    '(計算|计算|換算|换算|轉換|转换)?公式|(計算|计算|換算|换算|轉換|转换)(方法|方式|關係|关系)|指數|指数',
    '(縮放|缩放|比例|換算|换算|轉換|转换)?(係數|系数|因子|比例)|倍率|倍數|倍数|乘數|乘数|解析度|分辨率|縮放|缩放|換算|换算',
  ],
  divisor: ['divisor|divider|divideby', '除數|除数'],
  gain: ['gain', '增益'],
  decimals: ['decimals|decimal(places?|points?|digits)', '(小數|小数)(點|点)?(位|位數|位数)?'],
  offset: ['(value)?offset|bias', '偏移(量|值)?|偏置'],
  unit: ['(engineering|eng|data|physical)?units?|uom|unitofmeasure(ment)?', '(工程|資料|数据)?(單位|单位)'],
  order: ['(byte|word)?order|endian(ness)?', '(位元組|字節|字节|字組|字)(順序|顺序|序)'],
  sign: [
    '(is)?(un)?signed|sign|signedness|signedunsigned',
    '(是否)?(有|無|无|有無|有无|帶|带)?(符號|符号)|正負號?|正负号?',
  ],
  minimum: ['min(imum)?(value)?|lower?limit', '最小值|下限'],
  invalid: ['invalid(value)?|nan(value)?|nullvalue|nodata', '(無效|无效)值?'],
  bit: ['bit(no|number|index|position|offset)?', '位元?|位號|位号|位偏移'],
  address: [
    '(modbus|plc|protocol|pdu|modicon|start|starting|holding|input|data|relative|offset|logical|physical|hex|dec|decimal|base[01]|[01]based|zerobased|onebased){0,3}' +
      '(register|reg|address|addr|adr)(address|addr|number|num|no|offset)?(in)?(hex|hexadecimal|dec|decimal|base[01]|[01]based){0,2}',
    '(modbus|plc|協定|協議|协议|通訊|通讯|通信|起始|開始|暫存器|寄存器|資料|数据|參數|参数|偏移|(十|十六|10|16)(進位|進制|进制)){0,3}(位址|地址)',
    '(暫存器|寄存器)(編號|编号|號|号)?|hex|hexadecimal|dec|decimal|plc|modicon|(十|十六|10|16)(進位|進制|进制)',
  ],
} as const;

export type Role = keyof typeof VOCABULARY;

const PATTERNS = Object.entries(VOCABULARY).map(
  ([role, forms]) => [role as Role, new RegExp(`^(?:${forms.join('|')})$`)] as const,
);

/** What a column holds, by its heading: as a whole, without its brackets, or in one of its two languages. */
export function roleOf(heading: string): Role | undefined {
  if (heading === '') return undefined;
  const whole = termOf(heading);
  const bare = whole.replace(/[([].*?[)\]]/g, '');
  const latin = bare.replace(/\p{Script=Han}/gu, '');
  const chinese = bare.replace(/\P{Script=Han}/gu, '');
  // "Scale / unit" and "Name / description" count as their first part.
  const first = bare.split('/', 1)[0] ?? '';
  for (const key of new Set([whole, bare, chinese, latin, first].map(keyOf))) {
    const found = key === '' ? undefined : PATTERNS.find(([, pattern]) => pattern.test(key));
    if (found) return found[0];
  }
  return undefined;
}

/** How many kinds of column the cells name; 0 unless they name both an address and something to call it by. */
export function headerScore(cells: readonly string[]): number {
  const roles = cells.map(roleOf).filter((role) => role !== undefined);
  const addresses = roles.filter((role) => role === 'address' || role === 'offset').length;
  const isNamed = roles.some((role) => ['name', 'subject', 'description', 'function'].includes(role));
  // Beside "Address", a column called "Register" may hold the names.
  return addresses > (isNamed ? 0 : 1) ? new Set(roles).size : 0;
}
