// Reads and compares numbers of any length without rounding them.

/** An exact number: ±0.digits × 10^exponent, with no zero at either end of the digits. */
interface ExactNumber {
  readonly negative: boolean
  readonly digits: string
  readonly exponent: number
}

const NUMERAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/
/** The largest exponent that is read, so that `1e999999999` cannot become a gigabyte of zeros. */
const MAX_EXPONENT = 4000

function parseNumber(text: string): ExactNumber | undefined {
  const [, sign, whole = '', fraction = '', power = '0'] = NUMERAL.exec(text) ?? []
  const all = whole + fraction
  if (!all || Math.abs(Number(power)) > MAX_EXPONENT) return undefined
  const first = all.search(/[1-9]/)
  if (first === -1) return { negative: false, digits: '', exponent: 0 }
  let end = all.length
  while (all[end - 1] === '0') end--
  const exponent = whole.length - first + Number(power)
  return { negative: sign === '-', digits: all.slice(first, end), exponent }
}

/** Returns the lexical form of a whole number, which may have been sent as `1.0` or `1e3`. */
export function readInteger(text: string): string | undefined {
  const number = parseNumber(text.trim())
  return number && number.exponent >= number.digits.length ? plainDigits(number) : undefined
}

/**
 * Returns the lexical form of a decimal. It keeps the given spelling, unless that has an exponent.
 */
export function readDecimal(text: string): string | undefined {
  const number = parseNumber(text.trim())
  return number && (/e/i.test(text) ? plainDigits(number) : text.trim())
}

/** Returns the lexical form of a double, which may also be `INF`, `-INF` or `NaN`. */
export function readDouble(given: string): string | undefined {
  const text = given.trim()
  return /^(-?INF|NaN)$/.test(text) || parseNumber(text) ? text : undefined
}

/** Returns the shortest spelling that has no exponent. */
function plainDigits({ negative, digits, exponent }: ExactNumber): string {
  const whole = exponent > 0 ? digits.slice(0, exponent).padEnd(exponent, '0') : '0'
  const fraction = exponent < 0 ? '0'.repeat(-exponent) + digits : digits.slice(exponent)
  return `${negative ? '-' : ''}${whole}${fraction && '.'}${fraction}`
}

/** Returns the JavaScript number that prints as the same value, if there is one. */
export function losslessNumber(text: string): number | undefined {
  const number = Number(text)
  if (!Number.isFinite(number)) return undefined
  if (String(number) === text) return number
  const [given, printed] = [parseNumber(text), parseNumber(String(number))]
  return given && given.digits === printed?.digits && given.exponent === printed.exponent
    ? number
    : undefined
}

const EXPONENT_BIAS = 50_000_000

/**
 * Returns a text that sorts as the number does. It starts with a digit from 0, for -INF, to 4, for
 * INF.
 */
export function numberSortKey(lexical: string): string | undefined {
  const number = parseNumber(lexical)
  if (!number) return lexical.endsWith('INF') ? (lexical.startsWith('-') ? '0' : '4') : undefined
  const { negative, digits, exponent } = number
  if (!digits) return '2'
  const scale = String(EXPONENT_BIAS + (negative ? -exponent : exponent))
  if (!negative) return `3${scale}${digits}`
  return `1${scale}${digits.replace(/\d/g, (digit) => String(9 - Number(digit)))}~`
}
