import { looksLikeAddress } from '../cells/address';
import { cached, keyOf, lookUp, termOf } from '../cells/text';
import type { Role } from '../roles';

/** `subject` is a name if no column is called one. `other` is known to be of no use in a map. */
export type Heading = Role | 'subject' | 'other';

/** Matched against a whole heading, in lower case and without spaces or punctuation. */
const EXACT = {
  name: '(field|tag|(volttron)?point|signal|variable|param(eter)?|register|reg|data|item|object|channel|value|short)?name|.{0,3}(名稱|名称)|.{1,2}名|bezeichnung|nom|nombre|nome|naam|nazwa|název|назва|имя|название|наименование|이름|명칭',
  subject:
    '(input|holding|modbus)?(register)?param(eter)?s?|variable|signal|tag|key|label|item|(data)?point|field|symbol|title|measurements?|measurand|參數|参数|變數|变量|信號|信号|訊號|項目|项目|資料項|数据项|параметр|항목',
  description:
    '(param(eter)?|register|data|signal|function)?(description|desc|definition|meaning|contents?)|.{0,3}(描述|說明|说明|説明|內容|内容|定義|定义|含義|含义|意義|意义|敘述)|beschreibung|descri(pción|ção|zione)|omschrijving|p?opis|опис|описание|설명|내용',
  remarks:
    'remarks?|not[ae]s?|observa(tions|ciones|ções)|remarques?|comments?|details?|explanation|info|備註|備注|备注|註解|注释|註釋|附註|附注|備考|bemerkung(en)?|kommentar|opmerking|uwagi|poznámka|encoding|decoding|interpretation|комментарий|примечание|비고',
  range:
    '(value|data|setting|measuring)?range|minmax|.{0,2}(範圍|范围|範囲)|量程|allowed(values)?|limits|(werte)?bereich|диапазон|범위',
  labels: 'values?|labels|enum(eration)?s?|options|states',
  flags: 'flags',
  table:
    '(modbus|read|supported)?(function|func|fun|fn)(codes?)?|fcs?|fcode|(modbus|讀|读)?(功能|命令)(碼|码|代碼|代码)?|funktionscode|función|função|funzione|fonction|функция|(modbus|register|data)?table|(register|reg|object|modbus|address|input)type|(memory|data)?area|(暫存器|寄存器)(類型|类型|種類|种类|型態)|(資料|数据|儲存|存储)[區区表]',
  type: '(data|value|variable)?(type|format)|(資料|數據|数据|數值|数值|データ)?(類型|类型|型態|形態|型別|型式|格式|型|形式)|(daten)?typ|тип(данных)?|(데이터)?(타입|형식)',
  access:
    'access(type|mode|rights?)?|rw|readwrite|readonly|writ(e?able)|property|properties|attributes?|permissions?|(讀寫|读写)(屬性|属性|權限|权限)?|屬性|属性|存取|權限|权限|zugriff|доступ',
  length:
    '(data|register|reg|word|byte|string)?(length|len|size|count)(in)?(bytes?|words?|registers?|regs?|bits)?|(number|num|no|nb)(of)?(registers|regs?|words|bytes)|registers|regs|words|bytes|bits|quantity|qty|cnt|.{0,3}(長度|长度|數量|数量|個數|个数)|(暫存器|寄存器|位元組|字節|字节|字組|字)(數|数)|länge|(register)?anzahl',
  scaleFrom: 'scalefrom',
  scale:
    'scal(e|ing)(factor)?|sf|(conversion|multiplication)?factor|multiplier|resolution|coefficient|ratio|conversion|transform|exponent|scaler|divisor|divider|divideby|gain|times|decimals|decimal(places?|points?|digits)|.{0,2}(係數|系数|因子|比例)|倍率|倍數|倍数|乘數|乘数|除數|除数|增益|解析度|分辨率|縮放|缩放|換算|换算|指數|指数|小[數数][點点]?(位[數数]?)?|faktor|auflösung|teiler|множитель|коэффициент|배율',
  formula:
    '(conversion|calculation)?formula|calculation|equation|.{0,2}公式|(計算|计算|換算|换算|轉換|转换)(方法|方式|關係|关系)',
  offset: '(value)?offset|bias|偏移(量|值)?|偏置',
  unit: '(engineering|eng|data|physical|scale)?units?|uom|unitofmeasure(ment)?|.{0,2}(單位|单位|単位)|einheit|eenheid|jednos?tka|едизм|единицы?|단위',
  order: '(byte|word)?order|endian(n?ess)?|(位元組|字節|字节|字組|字)(順序|顺序|序)',
  sign: '(is)?(un)?signed|sign|signedness|signedunsigned|(是否)?(有|無|无|有無|有无|帶|带)?(符號|符号)|正負號?|正负号?',
  min: 'min(imum)?(value)?|lower?limit|最小值|下限',
  max: 'max(imum)?(value)?|(upper|high)limit|最大值|上限',
  rawMin: 'raw(low|min)',
  rawMax: 'raw(high|max)',
  scaledMin: '(scaled|eng)(low|min)',
  scaledMax: '(scaled|eng)(high|max)',
  invalid: 'invalid(value|marker)?|nan(value)?|nullvalue|nodata|(無效|无效)值?',
  bit: '(start)?bit(no|nr|number|index|position|offset)?|byte|位元?|位號|位号|位偏移',
  lastAddress: '(modbus)?(end|last)(address|addr|register|reg)|(address|addr|register|reg)?end|(結束|结束)(位址|地址)',
  address:
    '(modbus|plc|protocol|pdu|wire|modicon|start|starting|holding|input|data|point|relative|offset|logical|physical|hex|dec|decimal|base[01]|[01]based|zerobased|onebased){0,3}(register|reg|address|addr|adr)(address|addr|number|num|nr|no|id|index|offset)?(in)?(hex|hexadecimal|dec|decimal|base[01]|[01]based){0,2}|.{0,9}(位址|地址|アドレス|주소)|(暫存器|寄存器)(編號|编号|號|号)?|(pdu|protocol)(offset|index)|coil(address|number|no)?|hex|hexadecimal|dec|decimal|plc|modicon|(十|十六|10|16)(進位|進制|进制)|(register)?adresse|адрес|регистр',
  other:
    'no|nr|page|(factory)?default(value)?|(device|slave|unit)(id|address)|(scan|poll)(rate|interval)|deadband|role|room|poll|wp|cw|isscale|scaleddatatype|序[號号]|[編编][號号]|(預設|默认|出厂)值?',
};
const PATTERNS = Object.fromEntries(Object.entries(EXACT).map(([role, forms]) => [role, new RegExp(`^(?:${forms})$`)]));

/** Matched against any part of a heading. The column's cells must then bear it out. */
const LOOSE: Partial<Record<Heading, RegExp>> = {
  other: /default|version|firmware/,
  access: /access|read.{0,3}write|write.{0,3}read|\br\/w\b|[讀读].?[寫写]|[權权]限/,
  type: /typ|format|tipo|[類类]型/,
  length: /leng|(?<!step )\bsize|(?:number|no\.?|#) of/,
  scale: /scal[aei]|fa[ck]tor|multipl|divis|skalier|[縮缩]放|倍率|[係系][數数]|精度/,
  unit: /\bunits?\b(?! details| id)|einheit|unit[éà]|unidad/,
  subject: /name|designation|parameter|variable|function|metric|名|naam/,
  description: /\bdesc|bedeutung/,
  remarks: /remark|comment|\bnotes?\b/,
  range: /\brange/,
  address: /\badd?r|regist[er](?!\w* (value|data|content))|адрес|direcci|indirizzo|adres|位址|地址/,
};

/** What a heading names: as a whole, without its brackets, in one of its two languages, or by one of its words. */
export const readHeading = cached((heading): { role: Heading; isExact: boolean } | undefined => {
  if (heading === '') return undefined;
  const whole = termOf(heading);
  const bare = whole.replace(/[([].*?[)\]]/g, '');
  const forms = [whole, bare, bare.replace(/[ -~]/g, ''), bare.replace(/[^ -~]/g, ''), bare.replace(/\/.*/, '')];
  for (const key of new Set(forms.map(keyOf))) {
    const role = lookUp<Heading>(PATTERNS, key);
    if (role) return { role, isExact: true };
  }
  const role = bare.length > 40 ? undefined : lookUp(LOOSE, bare.toLowerCase().replaceAll('_', ' '));
  return role && { role, isExact: false };
});

/** A header may end with a column for each bit or each value: 15, 14, 13 and so on. */
function withoutCount(cells: string[]): string[] {
  const last = cells.findLastIndex((cell, at) => Math.abs(Number(cell) - Number(cells[at - 1])) !== 1);
  return cells.length - last >= 8 ? cells.slice(0, last) : cells;
}

/** How many kinds of column a row names; 0 unless it reads as a header row. */
export function headerScore(cells: readonly string[]): number {
  const filled = withoutCount(cells.filter((cell) => cell !== ''));
  if (filled.length < 2 || filled.some((cell) => /^\d+$/.test(cell)) || filled.some(looksLikeAddress)) return 0;
  const found = filled.flatMap((cell) => readHeading(cell) ?? []);
  const roles = new Set(found.map(({ role }) => role));
  const isEnough = roles.has('address') ? found.length > 1 : found.filter(({ isExact }) => isExact).length > 1;
  return isEnough && found.length >= filled.length / 3 ? roles.size : 0;
}
